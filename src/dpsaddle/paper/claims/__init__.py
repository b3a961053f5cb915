"""The paper's claims in our words. Nothing here states an outcome."""

import re

from dpsaddle.paper.claims import accuracy, edge_cases, lemmas, privacy
from dpsaddle.paper.claims.claim import Claim

__all__ = ["CLAIMS", "Claim"]


def _place(claim: Claim) -> tuple[str, bool, str]:
    """Order claims by number, with a repair after what it repairs.

    Algorithm 3 is in the appendix.
    """
    number = re.search(r"\d\.\d", claim.name)
    return number[0] if number else "appendix", claim.is_repair, claim.name


CLAIMS = tuple(
    sorted((*accuracy.CLAIMS, *lemmas.CLAIMS, *privacy.CLAIMS, *edge_cases.CLAIMS), key=_place)
)
