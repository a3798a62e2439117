"""What a command works on. An option is None until `resolve` gives it the study's choice, or its default."""

from argparse import Namespace
from dataclasses import replace

from ..core.basepoint.model import NO_PAST
from ..core.case.builtin import BUILTINS
from ..core.case.model import Case
from ..core.network.actions import network_after, parse_actions, with_closings
from ..core.network.limits import Limits
from ..core.network.model import build_network
from ..core.network.monitoring import Monitoring
from ..core.section.balance import spelled_balance
from ..core.section.choices import parse_criteria, parse_monitoring
from ..core.section.request import Request, check_monitoring, defaults_of, parse_request
from ..core.study.model import Study

NONE = "none"  # takes back a study's band, actions, outages or ignored limits
CRITERIA = {
    "rating": "rating",
    "band": "post_band",
    "drop": "max_drop",
    "threshold": "threshold",
    "islands": "islands",
    "incurable": "incurable",
}  # the option of each field
MONITORING = {"kv": "monitor_kv", "areas": "monitor_areas", "zones": "monitor_zones", "ignored": "ignore"}
NEEDED_LIMITS = {"rating": "flow", "post_band": "v", "max_drop": "v"}


def resolve(args: Namespace, case: Case, saved: Study | None) -> list[str]:
    """The one place where options that were not given get their values, also those that a command lacks.

    It adds `args.criteria` and `args.monitoring`, and returns a remark on each option that was given in vain.
    """
    given = {option for option, value in vars(args).items() if value is not None}
    if given & {"contingencies", "contingency_file"}:  # the study's list is replaced, with what it lacked
        args.contingencies, args.unticked = args.contingencies or (), ()
    if args.model is None:
        args.model = saved.request.model if saved else "paper"
    choices = _choices(saved, saved.request.in_model(args.model)) if saved else _defaults(args, case)
    for option, value in choices.items():
        if getattr(args, option, None) is None:
            setattr(args, option, value)
    args.balance = spelled_balance(args.balance)
    if args.band and args.band.lower() == NONE:
        args.band = None
    for option in ("actions", "outage", "contingencies", "ignore"):
        setattr(args, option, tuple(name for name in getattr(args, option) if name.lower() != NONE))
    args.criteria = parse_criteria(
        args.criteria, {key: vars(args).get(name) for key, name in CRITERIA.items()}
    )
    args.monitoring = parse_monitoring(case, {key: getattr(args, name) for key, name in MONITORING.items()})
    if args.actions:
        texts = [text for given in args.actions for text in given.split(",")]
        args.actions = parse_actions(texts, network := build_network(case))
        network_after(network, args.actions)  # refuses a split before any search
    if args.monitoring:
        check_monitoring(args.monitoring, build_network(with_closings(case, args.actions)))
    kinds = chosen_limits(args).kinds
    return [
        f"--{option.replace('_', '-')} has no effect, since the limit {kind} is off: see --limits."
        for option, kind in NEEDED_LIMITS.items()
        if option in given and kind not in kinds
    ]


def chosen_limits(args: Namespace) -> Limits:
    """From resolved options."""
    return replace(Limits.parse(args.limits, args.band), monitoring=args.monitoring)


def _defaults(args: Namespace, case: Case) -> dict[str, object]:
    return {
        "axes": BUILTINS[case.name].axes if case.name in BUILTINS and args.case == case.name else None,
        **defaults_of(args.model)._asdict(),
        **_monitored(Monitoring()),
        "band": None,
        "method": "tight",
        "uncertainty": 0.0,
        "actions": (),
        "outage": (),
        "atlas": False,
        "compare": False,
        "contingencies": (),
        "unticked": (),
        "quick": False,
        "past": NO_PAST,
    }


def _choices(study: Study, request: Request) -> dict[str, object]:
    usual = study.skip_empty == defaults_of(study.request.model).skip_empty
    return {
        "axes": request.axes,
        "limits": request.limits.kinds_text,
        "band": request.limits.band_text,
        "balance": request.balance,
        "method": request.method,
        "base": request.base,
        "uncertainty": request.uncertainty,
        "actions": tuple(map(str, request.actions)),
        "outage": request.outages,
        "atlas": request.atlas,
        "compare": request.compare,
        "contingencies": study.contingencies,
        "skip_empty": defaults_of(request.model).skip_empty if usual else study.skip_empty,
        "unticked": study.unticked,
        "quick": study.quick,
        "criteria": request.criteria,
        "past": request.past,
        **_monitored(request.limits.monitoring),
    }


def _monitored(monitoring: Monitoring) -> dict[str, object]:
    return {
        **{option: getattr(monitoring, field) for field, option in MONITORING.items()},
        "monitor_kv": monitoring.kv_text,
    }


def chosen_request(args: Namespace, case: Case, any_number: bool = False) -> Request:
    """From resolved options."""
    request = parse_request(
        case,
        args.axes,
        model=args.model,
        balance=args.balance,
        limits=args.limits,
        band=args.band,
        method=args.method,
        base=args.base,
        uncertainty=args.uncertainty,
        outages=args.outage,
        atlas=args.atlas,
        monitoring=args.monitoring,
        criteria=args.criteria,
        actions=args.actions,
        any_number=any_number,
    )
    return replace(request, past=args.past)


def chosen_study(args: Namespace, case: Case, saved: Study | None) -> Study:
    """From resolved options. Saved points mean nothing on other axes, unless those are only swapped."""
    request = replace(chosen_request(args, case), compare=args.compare)
    study = saved.on_axes(request.axes) if saved else Study(replace(request, actions=()))
    before = replace(request, actions=study.request.actions)
    return replace(study, request=before, quick=args.quick).with_actions(request.actions)
