from tests.rig.checks.timing.helpers import measure

__all__ = ["measure"]
