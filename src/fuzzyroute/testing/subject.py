"""The component that is being checked, and the wording of its faults."""

from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.errors import FuzzyRouteError
from fuzzyroute.registry.catalogue import Catalogue


@attrs.frozen
class Subject:
    kind: str
    name: str
    component: Any

    @classmethod
    def of(cls, catalogue: Catalogue[Any], spec: object) -> Self:
        """Build a component just as the engine would."""
        try:
            component = catalogue.build(spec)
        except FuzzyRouteError as error:
            raise AssertionError(str(error)) from error
        return cls(catalogue.kind, catalogue.spell(spec), component)

    def declares(self, claim: str) -> bool:
        return bool(getattr(self.component, claim, False))

    def fault(self, claim: str, example: str, cure: str) -> AssertionError:
        """Return the error to raise. `claim` goes on from the component's name."""
        return AssertionError(
            f'The {self.kind} "{self.name}" {claim}.\n  Example: {example}.\n  Cure: {cure}.'
        )


def show(values: ArrayLike) -> str:
    """Spell a number or a row, with enough digits to show any difference that counts."""
    array = np.asarray(values, dtype=np.float64)
    numbers = ", ".join(f"{number:.12g}" for number in array.ravel().tolist())
    return f"({numbers})" if array.ndim else numbers
