"""The lesson's experiments. The page's panel and docs/lesson.md are both made from these."""

from dataclasses import dataclass
from typing import NamedTuple


class LessonStep(NamedTuple):
    """`action` is the text of a link that opens `query`. `words` follow it, with what to read off in **bold**."""

    action: str
    query: str
    words: str


@dataclass(frozen=True)
class Experiment:
    """Its first step is the one that `lesson=N` alone opens. `minutes` is its time in class, and 0 for homework."""

    title: str
    minutes: int
    steps: tuple[LessonStep, ...]


_FIGURE_3 = "theta0=2&theta1=-1&slices=1&shift=0"
_TOGETHER = "theta0=-2&theta1=2"
_LONG = "theta0=5&theta1=0&T=10&n=1e4"
_TWO_NOISES = "sigma=1%20if%20x%20%3C%200%20else%20s"
_DECISION = "drift=v&parameters=v=1&T=3&absorb_below=-1&absorb_above=1&quantity=exit&n=1e5"
_RATE = "drift=0.1%280.1%20-%20x%29&sigma=s*sqrt%28x%29&parameters=s=0.5&x=0.1&T=5&n=1e5"

EXPERIMENTS = (
    Experiment(
        "A drift that jumps",
        3,
        (
            LessonStep(
                "See where paths end",
                _FIGURE_3,
                "A particle starts at 0 and is shaken at random. A drift pushes it too: up at speed 2 while it is "
                "above 0, and down at speed 1 while it is below. The bars count where it ends, and the curve is the "
                "true law. The table gives the chance of ending above 0 as **0.64**.",
            ),
            LessonStep(
                "Draw some paths",
                f"{_FIGURE_3}&tab=paths",
                "Each picks a side early and is pushed away. That is why the law has two peaks.",
            ),
            LessonStep(
                "Turn both pushes round",
                _TOGETHER,
                "Now paths keep coming back to 0, and the law has one sharp peak there.",
            ),
        ),
    ),
    Experiment(
        "What Euler gets wrong",
        4,
        (
            LessonStep(
                "Compare with 10 Euler steps",
                f"{_TOGETHER}&compare=both&steps=10",
                "Euler's method, the usual simulator, looks at the drift only at the start of each step. So it "
                "overshoots 0 and blunts the peak. In the strip below the plot, its errors leave the grey band that "
                "chance allows.",
            ),
            LessonStep(
                "Give it more steps",
                f"{_FIGURE_3}&tab=euler&n=1e5",
                "This is the first experiment's drift again. Euler's distance from the true law falls, and sinks into "
                "the noise of the samples at **200** steps.",
            ),
            LessonStep(
                "Change the drift at one point",
                f"{_FIGURE_3}&tab=euler&n=1e5&at_zero=right",
                "The true law does not care what the drift is at 0 itself. But Euler starts there, and now needs "
                "**1,000** steps.",
            ),
        ),
    ),
    Experiment(
        "One proposal at a time",
        4,
        (
            LessonStep(
                "Watch the exact sampler",
                f"{_FIGURE_3}&tab=algorithm",
                "It proposes a path, and then keeps it or throws it away. Press Step to build one: first its end, "
                "then random points in the box, then the path at those times only. A point that lands on an orange "
                "bar kills the proposal. Where the path is above 0 the bar fills the box, and where it is below, the "
                "bar is short. Press Play to see many.",
            ),
            LessonStep(
                "Count how many are kept",
                _FIGURE_3,
                "The paper that this sampler comes from kept **20.4** % of whole proposals (Skeleton), and **58.6** % "
                "of the tries at a point of the path (Bridge). Watch the gauges settle there.",
            ),
        ),
    ),
    Experiment(
        "δ changes the cost, never the law",
        3,
        (
            LessonStep(
                "See how a path's end is drawn",
                f"{_FIGURE_3}&tab=envelope",
                "The sampler picks a point under the blue curve, the envelope. It keeps it if it is also under the "
                "orange one, the target. The grey part is waste, and only **8.6** % are kept.",
            ),
            LessonStep(
                "Raise δ to 0.84",
                f"{_FIGURE_3}&tab=envelope&delta=0.84",
                "The envelope fits better, and **28.2** % are kept. The target stays still, so the samples have the "
                "same law.",
            ),
            LessonStep(
                "Try an envelope that is too low",
                "theta0=3&theta1=-3&T=0.2&slices=1&tab=envelope&printed=1",
                "The dashed one uses a constant that is misprinted in the paper. Where it dips under the target, on "
                "the outer flanks, there would be too few samples.",
            ),
        ),
    ),
    Experiment(
        "Why time is sliced",
        3,
        (
            LessonStep(
                "Ask for T = 10 in one piece",
                f"{_LONG}&slices=1",
                "The page refuses. A long path meets so many of those random points that almost no proposal gets past "
                "them all.",
            ),
            LessonStep(
                "Let it cut time into slices",
                f"{_LONG}&slices=auto",
                "Each short slice has a fair chance, so the samples come at once. Their law is still exact.",
            ),
            LessonStep(
                "Map the cost",
                f"{_LONG}&tab=cost",
                "Dark cells are hopeless. On the right, the line shows that the longer the time, the more slices it "
                "pays to use.",
            ),
        ),
    ),
    Experiment(
        "The skew limit",
        3,
        (
            LessonStep(
                "Give 0 a skew of 0.6",
                "theta0=-0.5&theta1=-0.5&beta=0.6",
                "A skew β makes a path that touches 0 more likely to leave it upwards. The curve jumps there, by the "
                "factor (1 + β)/(1 − β) = **4**. Drag β to 0, and the jump closes.",
            ),
            LessonStep(
                "Halve β again and again",
                f"{_FIGURE_3}&tab=skew",
                "The curves close in on the orange ones, which have no skew. Each gap about halves when β does. This "
                "is how the paper finds its sampler.",
            ),
        ),
    ),
    Experiment(
        "A jump in the noise",
        5,
        (
            LessonStep(
                "Make the noise 3 times as strong above 0",
                f"drift=0&{_TWO_NOISES}&parameters=s=3",
                "There is no drift, so the mean stays **0**. Do half of the paths end above 0? No, the chance is "
                "**0.25**: paths linger where it is quiet, and the few above go far. The curve falls at 0 by the "
                "factor s² = **9**. Drag s, and compare the chance with 1/(1 + s).",
            ),
            LessonStep(
                "Add a pull towards 0",
                f"drift=-k*x&{_TWO_NOISES}&parameters=k=1,s=3",
                "The law narrows, but the factor is still **9**. A drift can neither make such a jump nor mend one.",
            ),
        ),
    ),
    Experiment(
        "Walls and exit times",
        5,
        (
            LessonStep(
                "Stop paths at −1 and 1",
                _DECISION,
                "This is a model of a decision. Evidence drifts up towards the right answer, but noise can carry it "
                "to the wrong one first. The bars count when paths stop, and wrong answers hang below the axis. Their "
                "chance is **0.118**. Are they slower? No, the mean time is **0.74** at both walls.",
            ),
            LessonStep(
                "Draw some paths",
                f"{_DECISION}&tab=paths",
                "Each ends at its dot. By T, only **0.77** % are still going.",
            ),
            LessonStep(
                "Let Euler try, with 100 steps",
                f"{_DECISION}&compare=both&steps=100",
                "It misses each path that crosses a wall and comes back within a step. So it is late: its mean time "
                "is **0.85**.",
            ),
        ),
    ),
    Experiment(
        "Noise that dies away",
        4,
        (
            LessonStep(
                "Follow an interest rate",
                f"{_RATE}&log_x=1&above=1e-6",
                "Its noise fades near 0, so it lingers there. It touches 0, but never goes below. It takes a "
                "logarithmic axis to see this: the chance of ending above 10⁻⁶ is only **0.68**.",
            ),
            LessonStep(
                "Let Euler try, with 100 steps",
                f"{_RATE}&compare=both&steps=100&above=0",
                "Its steps jump past 0. The true chance of ending above 0 is **1**, but Euler's is **0.53**.",
            ),
            LessonStep(
                "Give it 1,000 steps",
                f"{_RATE}&compare=both&steps=1000&above=0",
                "That hardly helps: the chance rises to **0.61**. Yet its mean is right, so a test of the mean alone "
                "would miss the fault.",
            ),
        ),
    ),
    Experiment(
        "Your turn",
        0,
        (
            LessonStep(
                "Check a simulator of your own",
                f"{_FIGURE_3}&tab=check",
                "Write Euler's method for the first experiment's drift, in any language. Save where a hundred "
                "thousand paths end, one value on each line, and upload the file. How few steps will pass?",
            ),
        ),
    ),
)


def step_query(number: int, step: LessonStep) -> str:
    """Return the query that opens a step, with the experiment of that number beside it."""
    return f"{step.query}&lesson={number}"
