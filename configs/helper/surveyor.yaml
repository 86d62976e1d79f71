# Finds what is sharp already, and how far out of focus each place is.
_target_: unrolled.networks.surveyor.Surveyor
width: 16
