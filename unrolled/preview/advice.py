"""Each verdict in plain words, with what to try next."""

from unrolled.pipeline.verdict import Reason

_MARK = "mark the part that matters"
_NEXT = {
    Reason.RESTORED: "Look at it at full size. If it seems harsh, lower the strength.",
    Reason.SHARP: f"If a part of it should be sharper, {_MARK}.",
    Reason.FLAT: "There is nothing to try.",
    Reason.SOFT: f"Try another candidate, or {_MARK}, or a light trail.",
    Reason.UNSURE: f"Try another candidate, or {_MARK}.",
    Reason.PARTLY: "Under More options, try a blur that is varying.",
    Reason.CUT_OFF: "The kernel size is under More options.",
    Reason.FORCED: "Try another candidate, or lower the strength.",
    Reason.BEYOND_HELP: f"Try another candidate, or {_MARK}, or a light trail.",
}


def advice(reason: Reason, kind: str | None = None) -> str:
    cause = " The blur was a missed focus." * (kind == "focus")
    return f"{reason.message.capitalize()}.{cause} {_NEXT[reason]}"
