function mpc = two_bus
% Gridleeway's teaching case: a slack bus feeds one load over one line. MIT licence.

% Written by Gridleeway, case format 1
%% MATPOWER Case Format : Version 2
mpc.version = '2';

mpc.baseMVA = 100;

%	BUS_I	BUS_TYPE	PD	QD	GS	BS	BUS_AREA	VM	VA	BASE_KV	ZONE	VMAX	VMIN
mpc.bus = [
	1	3	0	0	0	0	1	1	0	138	1	1.1	0.9;
	2	1	50	10	0	0	1	0.9385164807134535	-7.346026305564819	138	1	1.1	0.9;
];

%	GEN_BUS	PG	QG	QMAX	QMIN	VG	MBASE	GEN_STATUS	PMAX	PMIN
mpc.gen = [
	1	51.47590887917141	17.379544395860247	50	-40	1	100	1	120	0;
];

%	F_BUS	T_BUS	BR_R	BR_X	BR_B	RATE_A	RATE_B	RATE_C	TAP	SHIFT	BR_STATUS	ANGMIN	ANGMAX
mpc.branch = [
	1	2	0.05	0.25	0	125	0	0	0	0	1	-20	20;
];

mpc.bus_name = {
	'Source';
	'Load';
};
