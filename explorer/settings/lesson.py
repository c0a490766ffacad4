"""The lesson's experiments. The page's panel and docs/lesson.md are both made from these."""

from dataclasses import dataclass
from typing import NamedTuple


class Step(NamedTuple):
    """`action` is the text of a link that opens `query`. `words` follow it, with what to read off in **bold**."""

    action: str
    query: str
    words: str


@dataclass(frozen=True)
class Experiment:
    title: str
    minutes: int
    steps: tuple[Step, ...]


_APART = "theta0=2&theta1=-1"
_TOGETHER = "theta0=-2&theta1=2"
_LONG = "theta0=5&theta1=0&T=10&n=1e4"
_DECISION = "drift=v&parameters=v=1&T=3&quantity=exit&n=1e5"
_WALLS = "absorb_below=-1&absorb_above=1"
_RATE = "drift=0.1%280.1%20-%20x%29&sigma=s*sqrt%28x%29&parameters=s=0.5&x=0.1&T=5&n=1e5"
_TWO_NOISES = "sigma=1%20if%20x%20%3C%200%20else%20s"

EXPERIMENTS = (
    Experiment(
        "A drift that jumps",
        3,
        (
            Step(
                "Draw some paths",
                f"{_APART}&tab=paths",
                "Each is shaken by noise and pushed by a drift: up at speed 2 while it is above 0, and down at speed "
                "1 while it is below. So it picks a side early. Which side do more paths take?",
            ),
            Step(
                "Count where they end",
                f"{_APART}&tab=histogram",
                "The bars are samples, and the curve is their true law. It has a peak on each side, and the share "
                "that ends above 0 is **0.64**.",
            ),
            Step(
                "Turn both pushes round",
                f"{_TOGETHER}&tab=histogram",
                "Now paths keep coming back to 0, and the curve has a sharp peak there.",
            ),
        ),
    ),
    Experiment(
        "What Euler gets wrong",
        4,
        (
            Step(
                "Compare with 10 Euler steps",
                f"{_TOGETHER}&compare=both&steps=10",
                "Euler's method, the usual simulator, looks at the drift only at the start of each step. So it "
                "overshoots 0 and blunts the peak. In the strip below the plot, its errors leave the band that chance "
                "allows.",
            ),
            Step(
                "Give it more steps",
                f"{_APART}&tab=euler&n=1e5",
                "Its distance from the true law falls, and sinks into the noise of the samples at about **200** "
                "steps.",
            ),
            Step(
                "Change the drift at one point",
                f"{_APART}&tab=euler&n=1e5&at_zero=right",
                "The true law does not care what the drift is at 0 itself. Euler starts there, and now needs about "
                "**1000** steps.",
            ),
        ),
    ),
    Experiment(
        "One proposal at a time",
        4,
        (
            Step(
                "Watch the exact sampler",
                "tab=algorithm",
                "It proposes a path, then keeps it or throws it away. Press Step to build one: first its end, then "
                "some random points in a box, then the path at those times only. One point under the path's curve "
                "throws it away. Press Play to see many.",
            ),
            Step(
                "Count how many are kept",
                "tab=histogram",
                "The gauges settle on the figures in the paper: **20.4** % of whole proposals pass the test, and "
                "**58.6** % of the tries at a point on the path.",
            ),
        ),
    ),
    Experiment(
        "δ changes the cost, never the law",
        3,
        (
            Step(
                "See how an end is drawn",
                "tab=envelope",
                "The sampler picks a point under the upper curve, the envelope, and keeps it if it is also under the "
                "lower one, the target. The grey part is waste: only **8.6** % are kept.",
            ),
            Step(
                "Raise δ to 0.84",
                "tab=envelope&delta=0.84",
                "The envelope fits better, and **28** % are kept. The target does not depend on δ, so the samples "
                "have the same law.",
            ),
            Step(
                "Try an envelope that is too low",
                "theta0=3&theta1=-3&T=0.2&slices=1&tab=envelope&printed=1",
                "The dashed one uses a constant that is misprinted in the paper. Where it dips under the target, "
                "there would be too few samples.",
            ),
        ),
    ),
    Experiment(
        "Why time is sliced",
        3,
        (
            Step(
                "Ask for a long run in one piece",
                f"{_LONG}&slices=1",
                "The page refuses. A long path meets so many random points that almost no proposal gets past them "
                "all.",
            ),
            Step(
                "Let it cut time into slices",
                f"{_LONG}&slices=auto",
                "Each short slice has a fair chance, so the samples come at once. Their law is still exact.",
            ),
            Step("Map the cost", f"{_LONG}&tab=cost", "The longer the time, the more slices it pays to use."),
        ),
    ),
    Experiment(
        "The skew limit",
        3,
        (
            Step(
                "Give 0 a skew of 0.6",
                "theta0=-0.5&theta1=-0.5&beta=0.6",
                "A skew β makes a path that touches 0 more likely to leave it upwards. The density jumps there, by "
                "the factor (1 + β)/(1 − β) = **4**. Drag β to 0, and the jump closes.",
            ),
            Step(
                "Halve β again and again",
                "theta0=2&theta1=-1&tab=skew",
                "The curves close in on those with no skew, and each gap about halves when β does. This is how the "
                "paper finds its sampler.",
            ),
        ),
    ),
    Experiment(
        "A jump in the noise",
        5,
        (
            Step(
                "Make the noise 3 times as strong above 0",
                f"drift=0&{_TWO_NOISES}&parameters=s=3",
                "There is no drift, so the mean stays 0. Yet the share that ends above 0 is only **0.25**: paths "
                "linger where it is quiet, and the few above go far. Drag s, and compare that share with 1/(1 + s).",
            ),
            Step(
                "Add a pull towards 0",
                f"drift=-k*x&{_TWO_NOISES}&parameters=k=1,s=3",
                "The law narrows, but the density still falls at 0 by the factor s² = **9**. A drift can neither make "
                "such a jump nor mend one.",
            ),
        ),
    ),
    Experiment(
        "Walls and exit times",
        5,
        (
            Step(
                "Let paths stop at −1 and 1",
                f"{_DECISION}&{_WALLS}&tab=paths",
                "This is a model of a decision. Evidence drifts up towards the right answer, but noise can carry it "
                "to the wrong one first.",
            ),
            Step(
                "Count when they stop",
                f"{_DECISION}&{_WALLS}",
                "Exits at the lower wall hang below the axis. Their share is **0.118**. Are wrong answers slower? No: "
                "the mean time is **0.75** at both walls.",
            ),
            Step(
                "Let Euler try",
                f"{_DECISION}&{_WALLS}&compare=both&steps=300",
                "It misses each path that crosses a wall and comes back between two steps. So it is late: its mean "
                "time is **0.82**, even with 300 steps.",
            ),
        ),
    ),
    Experiment(
        "Noise that dies away",
        4,
        (
            Step(
                "Follow an interest rate",
                f"{_RATE}&log_x=1&above=1e-6",
                "Its noise fades near 0, so it lingers there. It touches 0, but never goes below. The axis is "
                "logarithmic, since only the share **0.68** ends above 10⁻⁶.",
            ),
            Step(
                "Let Euler try",
                f"{_RATE}&compare=both&steps=100&above=0",
                "Its steps jump past 0. Every true rate is above 0, but of Euler's only the share **0.4** is.",
            ),
            Step("Give it more steps", f"{_RATE}&tab=euler", "More steps hardly help."),
        ),
    ),
    Experiment(
        "Your turn",
        0,
        (
            Step(
                "Check your own simulator",
                f"{_APART}&tab=check",
                "Write Euler's method for the equation above, in any language. Save where a hundred thousand paths "
                "end, one value on each line, and upload the file. How few steps will pass?",
            ),
        ),
    ),
)


def step_query(number: int, step: Step) -> str:
    """Return the query that opens a step, with the experiment of that number beside it."""
    return f"{step.query}&lesson={number}"
