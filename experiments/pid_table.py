#!/usr/bin/env python3
"""Prints the manual's table of PID gains for a lag with dead time, beside two tuning rules."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

RIDGELINE = Path(__file__).resolve().parent.parent / "ridgeline"
DEAD_TIMES = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)
SENSITIVITY = 1.4

Gains = dict[str, float]


def diagram(dead_time: float, gains: tuple[str, ...]) -> dict[str, Any]:
    """The plant has a gain and a lag of 1, and the derivative a filter of a tenth of the dead time."""
    derivative = " + kd*s/(L/10*s + 1)" if "kd" in gains else ""
    return {
        "kind": "diagram",
        "define": {"L": dead_time},
        "tune": {name: {"lower": 0} for name in gains},
        "equations": [f"u = -(kp + ki/s{derivative})*y", "y = exp(-L*s)/(s + 1)*(u + d)"],
        "minimize": [{"measure": "iae", "from": "d", "to": "y"}],
        "subjectTo": [{"measure": "sensitivity", "at": "u", "atMost": SENSITIVITY}],
    }


def run(problem: dict[str, Any], at: Gains | None = None) -> dict[str, Any]:
    """Solves the problem, or measures it at the given gains."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "loop.json")
        path.write_text(json.dumps(problem))
        command = ["solve", str(path)]
        if at is not None:
            point = Path(folder, "gains.json")
            point.write_text(json.dumps(at))
            command = ["eval", str(path), "--at", str(point)]
        finished = subprocess.run([RIDGELINE, *command, "--json"], stdout=subprocess.PIPE, check=False)
    result: dict[str, Any] = json.loads(finished.stdout)
    return result


def simc(dead_time: float) -> Gains:
    """Skogestad (2003), with the closed loop's lag set to the dead time. For this plant it is a PI controller."""
    gain = 1 / (2 * dead_time)
    return {"kp": gain, "ki": gain / min(1, 8 * dead_time)}


def amigo(dead_time: float) -> Gains:
    """Åström and Hägglund (2004)."""
    gain = 0.2 + 0.45 / dead_time
    integral_time = (0.4 * dead_time + 0.8) / (dead_time + 0.1) * dead_time
    derivative_time = 0.5 * dead_time / (0.3 * dead_time + 1)
    return {"kp": gain, "ki": gain / integral_time, "kd": gain * derivative_time}


def measure_rule(dead_time: float, gains: Gains) -> str:
    error, sensitivity = (term["value"] for term in run(diagram(dead_time, tuple(gains)), gains)["terms"])
    return f"{error:.4g} ({sensitivity:.2f})"


def row(dead_time: float) -> list[str]:
    pid = run(diagram(dead_time, ("kp", "ki", "kd")))
    pi = run(diagram(dead_time, ("kp", "ki")))
    figures = [dead_time, *pid["parameters"].values(), pid["objective"]]
    return [
        *(f"{figure:.4g}" for figure in figures),
        measure_rule(dead_time, amigo(dead_time)),
        f"{pi['objective']:.4g}",
        measure_rule(dead_time, simc(dead_time)),
    ]


def main() -> None:
    headings = ["L/T", "kp K", "ki K T", "kd K/T", "IAE/(K T)", "AMIGO", "best PI", "SIMC"]
    print("|", " | ".join(headings), "|")
    print("|---" * len(headings) + "|")
    for dead_time in DEAD_TIMES:
        print("|", " | ".join(row(dead_time)), "|", flush=True)


if __name__ == "__main__":
    main()
