"""What an inbox gate tells Blockroll about itself."""

from enum import StrEnum

from .times import MINUTE

COUNTS_PER_REPORT = 50
SILENT_AFTER = 3 * MINUTE


class GateState(StrEnum):
    NONE = "none"  # none has reported
    ENFORCING = "enforcing"
    WATCHING = "watching"  # it passes everything
    BEHIND = "behind"  # it cannot catch up, so only older rules hold
    STOPPED = "stopped"
    SILENT = "silent"  # it has missed several reports


class Count(StrEnum):
    STOPPED = "stopped"
    WOULD_STOP = "wouldStop"
    REFUSED = "refused"  # unreadable or badly signed: the instance's alone, like the next
    WOULD_REFUSE = "wouldRefuse"


REPORTED_STATES = (GateState.ENFORCING, GateState.WATCHING, GateState.BEHIND, GateState.STOPPED)
PERSONAL_COUNTS = (Count.STOPPED, Count.WOULD_STOP)
