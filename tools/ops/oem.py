"""A prediction as a CCSDS OEM with covariance (CCSDS 502.0-B-2)."""

import numpy as np

from nodekeeper.tools.ops.predict import Prediction
from nodekeeper.tools.report.ccsds import header_lines, segment_lines, stamp


def oem_text(prediction: Prediction, name: str) -> str:
    """States and covariances are both Earth-fixed, and at the same times."""
    comments = [
        "Predicted from telemetry, with the burns that the flight code is expected to make."
    ]
    comments += prediction.notes
    for burn in prediction.burns:
        parts_mps = " ".join(f"{part_mps:.6f}" for part_mps in burn.rtn_mps)
        comments.append(
            f"Burn at {stamp(burn.start_gps_s)} for {burn.duration_s:.3f} s, RTN m/s {parts_mps}"
        )
    lines = header_lines("OEM", comments)
    lines += segment_lines(name, prediction.gps_s, prediction.states_ecef)
    lines += ["", "COVARIANCE_START"]
    for gps_s, covariance in zip(prediction.gps_s, prediction.covariances_ecef / 1e6, strict=True):
        lines.append(f"EPOCH = {stamp(gps_s)}")
        # The ellipsoid is a needle, so fewer digits could lose its width.
        rows = (np.asarray(covariance[row, : row + 1]).tolist() for row in range(6))
        lines += [" ".join(f"{value:.14e}" for value in row) for row in rows]
    return "\n".join([*lines, "COVARIANCE_STOP", ""])
