from typing import NamedTuple

MOST_ON_RIM = 0.04


class Verdict(NamedTuple):
    restore: bool
    warning: str | None


def judge(e, k, s):
    return Verdict(True, None)
