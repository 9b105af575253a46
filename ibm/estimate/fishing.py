"""What the user says about how the stock has been fished and sampled."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ibm.errors import InputError
from ibm.fit_options import StockOptions
from ibm.messages import Message, Option
from ibm.scenario.layers import flatten, overlap


@dataclass(frozen=True)
class Fishing:
    """The user's account of the stock, with every length in mm.

    Attributes:
        legal_mm: From which length, and up to which, fish have been legal. None if not said.
        unfished: Whether nobody fishes the stock.
        gear_min_mm: The length from which the survey catches fish. None if not said.
        net_mm: The lengths of which the survey's net catches 50% and 95%. Empty if not said.
        settings: The scenario keys that the user knows, dotted.
    """

    legal_mm: tuple[float, float] | None = None
    unfished: bool = False
    gear_min_mm: float | None = None
    net_mm: tuple[float, ...] = ()
    settings: dict[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.unfished and self.legal_mm:
            disagree = " and a length limit disagree. Give only one of them."
            raise InputError(Message(Option("unfished", True), disagree, key="unfished"))

    @classmethod
    def of(cls, options: StockOptions) -> "Fishing":
        """From the options of `ibm.fit`."""
        gear_min_mm = options.lengths_mm("gear_min")
        fishing = cls(
            legal_mm=options.legal_mm,
            unfished=options.unfished,
            gear_min_mm=gear_min_mm[0] if gear_min_mm else None,
            net_mm=options.lengths_mm("net"),
        )
        return fishing.changed(options.settings)

    @property
    def is_unknown(self) -> bool:
        """Whether the user has named no limit, and has not called the stock unfished."""
        return not (self.legal_mm or self.unfished)

    def changed(self, settings: Mapping[str, object] | None, unfished: bool = False) -> "Fishing":
        """With more settings, which replace any that say the same thing."""
        later = dict(flatten(settings or {}))
        kept = {}
        for key, value in self.settings.items():
            if not any(overlap(key, later_key) for later_key in later):
                kept[key] = value
        return replace(self, settings=kept | later, unfished=self.unfished or unfished)
