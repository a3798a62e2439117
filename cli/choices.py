"""What a command works on. An option is None until `resolve` gives it the study's choice, or its default."""

from argparse import Namespace
from dataclasses import replace

from ..core.case.builtin import BUILTINS
from ..core.case.model import Case
from ..core.section.balance import spelled_balance
from ..core.section.request import Request, defaults_of, parse_request
from ..core.study.model import Study

NONE = "none"  # takes back a study's band or outages


def resolve(args: Namespace, case: Case, saved: Study | None) -> None:
    """The one place where options that were not given get their values, also those that a command lacks."""
    if args.model is None:
        args.model = saved.request.model if saved else "paper"
    choices = _choices(saved, saved.request.in_model(args.model)) if saved else _defaults(args, case)
    for option, value in choices.items():
        if getattr(args, option, None) is None:
            setattr(args, option, value)
    args.balance = spelled_balance(args.balance)
    if args.band and args.band.lower() == NONE:
        args.band = None
    args.outage, args.contingencies = (
        tuple(name for name in names if name.lower() != NONE) for names in (args.outage, args.contingencies)
    )


def _defaults(args: Namespace, case: Case) -> dict[str, object]:
    return {
        "axes": BUILTINS[case.name].axes if case.name in BUILTINS and args.case == case.name else None,
        **defaults_of(args.model)._asdict(),
        "band": None,
        "method": "tight",
        "uncertainty": 0.0,
        "outage": (),
        "atlas": False,
        "compare": False,
        "contingencies": (),
        "skip_empty": False,
    }


def _choices(study: Study, request: Request) -> dict[str, object]:
    return {
        "axes": request.axes,
        "limits": request.limits.kinds_text,
        "band": request.limits.band_text,
        "balance": request.balance,
        "method": request.method,
        "base": request.base,
        "uncertainty": request.uncertainty,
        "outage": request.outages,
        "atlas": request.atlas,
        "compare": request.compare,
        "contingencies": study.contingencies,
        "skip_empty": study.skip_empty,
    }


def chosen_study(args: Namespace, case: Case, saved: Study | None) -> Study:
    """From resolved options. Saved points mean nothing on other axes, unless those are only swapped."""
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
    )
    request = replace(request, compare=args.compare)
    if saved is None:
        return Study(request)
    return replace(saved.on_axes(request.axes), request=request)
