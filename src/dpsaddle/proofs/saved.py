"""Saved proofs of the certificates, and their check in exact arithmetic.

A proof is a program's multipliers. The program itself is rebuilt from the inequality's name and
grid point, so a file cannot bring hypotheses of its own.
"""

import base64
import math
from typing import Any, NamedTuple

import numpy as np

from dpsaddle.errors import InputError, RunError
from dpsaddle.proofs.certificates import CERTIFICATES, TOLERANCE, label
from dpsaddle.proofs.gram import Program
from dpsaddle.support.names import canonical

FILE_NAME = "certificate_multipliers.json"
# A saved bound is rounded, and earlier versions worked it out in floating point.
AGREEMENT = 1e-9


class Proof(NamedTuple):
    inequality: str
    point: dict[str, float]
    certified: float
    multipliers: np.ndarray

    def saved(self) -> dict[str, Any]:
        """Give it as JSON.

        Base64 keeps every bit of the multipliers, in half the room of their digits.
        """
        return {
            "inequality": self.inequality,
            "parameters": label(self.point),
            "certified": self.certified,
            "multipliers": base64.b64encode(self.multipliers.astype("<f8").tobytes()).decode(),
        }

    def flaw(self) -> str:
        """Say why it does not prove its bound, or nothing if it does."""
        proven = CERTIFICATES[self.inequality].certified(Program(self.multipliers), self.point)
        if math.isnan(proven):
            return "its multipliers prove no bound"
        if proven > self.certified + AGREEMENT:
            return f"its multipliers prove {proven:.10g}, not {self.certified:.10g}"
        return ""


def recheck(document: dict[str, Any], claim: str | None = None) -> dict[str, Any]:
    """Verify a file's proofs, or one claim's, and say what they show for each inequality."""
    entries = document.get("proofs")
    if not isinstance(entries, list) or not entries:
        raise InputError(f"the file holds no proofs: give a study's {FILE_NAME}")
    proofs = [_read(entry, number) for number, entry in enumerate(entries, 1)]
    if claim is not None:
        proofs = _of_claim(proofs, claim)

    refused = [(proof, flaw) for proof in proofs if (flaw := proof.flaw())]
    if refused:
        first, flaw = refused[0]
        raise RunError(
            f"{len(refused)} of {len(proofs)} proofs are refused. "
            f"The first is of {first.inequality} at {label(first.point)}: {flaw}"
        )
    names = dict.fromkeys(proof.inequality for proof in proofs)
    return {name: _summary([p for p in proofs if p.inequality == name]) for name in names}


def _read(entry: Any, number: int) -> Proof:
    def broken(reason: str) -> InputError:
        return InputError(f"proof {number} of the file is broken: {reason}")

    texts = ("inequality", "parameters", "multipliers")
    if not isinstance(entry, dict) or not all(isinstance(entry.get(key), str) for key in texts):
        raise broken("it needs the texts inequality, parameters and multipliers")
    name, certified = entry["inequality"], entry.get("certified")
    if name not in CERTIFICATES:
        raise broken(f"there is no inequality {name!r}")
    grid = {label(point): point for point in CERTIFICATES[name].points()}
    if entry["parameters"] not in grid:
        raise broken(f"{entry['parameters']!r} is not on the grid of {name}")
    if type(certified) not in (int, float) or not abs(entry["certified"]) < 1e300:
        raise broken("certified must be a finite number")
    try:
        multipliers = np.frombuffer(base64.b64decode(entry["multipliers"], validate=True), "<f8")
    except ValueError:
        raise broken("its multipliers are not 8-byte floats in base64") from None
    return Proof(name, grid[entry["parameters"]], entry["certified"], multipliers)


def _of_claim(proofs: list[Proof], claim: str) -> list[Proof]:
    """A claim that has no proof of its own means its parts, as for `dpsaddle lemma`."""
    claims = [CERTIFICATES[proof.inequality].claim for proof in proofs]
    for names in (claims, [name.split("(")[0] for name in claims]):
        pairs = zip(proofs, names, strict=True)
        if found := [proof for proof, name in pairs if canonical(name) == canonical(claim)]:
            return found
    known = "; ".join(dict.fromkeys(claims))
    raise InputError(f"the file has no proof for {claim!r}. It has: {known}")


def _summary(proofs: list[Proof]) -> dict[str, Any]:
    certificate = CERTIFICATES[proofs[0].inequality]
    largest = max(proof.certified for proof in proofs)
    return {
        "claim": certificate.claim,
        "points": len({label(proof.point) for proof in proofs}),
        "grid_points": len(list(certificate.points())),
        "certified": largest,
        "result": _result(largest),
        "not_checked": "other parameters, and the sum over steps, rest on the written proofs",
    }


def _result(largest: float) -> str:
    excess = largest + AGREEMENT - 1
    if excess <= 0:
        return "the inequality holds at these points"
    if excess > TOLERANCE:
        return "the bounds are right, but too high to prove the inequality"
    unit = 10.0 ** (math.floor(math.log10(excess)) - 1)
    return (
        f"the inequality holds at these points with its limit times 1 + "
        f"{math.ceil(excess / unit) * unit:.1e}; the limit itself rests on the written proof"
    )
