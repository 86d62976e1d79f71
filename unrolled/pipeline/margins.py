"""Every margin by which blurs are ranked and believed. Gains and leads are in dB."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Margins:
    # The lead that a rival needs, by the judge, over the best so far.
    usual_lead: float = 0.1  # The judge's own noise.
    lead_over_plain: float = 0.5  # On a linear picture, where the first solver is at home.
    light_lead: float = -0.5  # Refining in light helps more often than the judge can tell.
    trail_lead: float = -4.0  # It underrates what undoing a long trail gains.
    confirmed_trail_lead: float = -1.0
    least_trail_gain: float = -2.0
    field_lead: float = 0.6
    field_lead_per_roll: float = -0.7  # A roll is evidence in itself.

    # Roll, in pixels at a corner.
    least_roll: float = 0.6  # Below it, no field is finished.
    roll_against_confirmed: float = 0.9  # Below it, a confirmed kernel stays.
    clear_roll: float = 2.0  # Below it, a field must beat a confirmed kernel outright.
    most_counted_roll: float = 2.5
    strong_roll: float = 3.5  # Above it, the field wins.

    # Two solvers that find the same path confirm the best kernel.
    least_agreement: float = 0.86
    least_path: float = 7  # Its span, in pixels.

    # Gains.
    hopeless: float = -1.0
    trail_credit: float = 0.0  # The least that a long trail is believed to gain.
    sure: float = 0.5
    good: float = 1.0  # No further start is needed. A confirmed kernel is believed this far.
    clear: float = 1.5
    excellent: float = 3.0  # A trail that it does not explain casts no doubt.
    beyond_trails: float = 6.0  # No long trail is looked for.
    field_credit: float = 0.5  # The share of a field's lead that is believed.

    # The share of the detail that is sharp already.
    partly_sharp: float = 0.1
    half_sharp: float = 0.45
    mostly_sharp: float = 0.8

    # A kernel's spread, in pixels, and the share of it on its window's rim.
    slight_spread: float = 1.2
    slight_disc_spread: float = 1.8
    short_spread: float = 2.4
    most_on_rim: float = 0.04

    # Log odds of a camera's tone curve.
    grid_odds: float = 2.0
    no_grid_odds: float = -2.5
    sure_odds: float = 2.5  # Within it, the judge has a say.

    # Restoring with care.
    much_clipped: float = 0.05
    much_held_back: float = 0.35
    unsure_strength: float = 0.5


MARGINS = Margins()
