"""The chain rule on a graph. Shared nodes keep a derivative within a few times the size of its formula."""

from core.formula.graph import Graph


def differentiate(graph: Graph, output: int) -> int:
    slopes: dict[int, int] = {}
    for node in graph.needed_for(output):
        operation, operands, _ = graph.steps[node]
        inner = [slopes[operand] for operand in operands]
        if operation in ("x", "constant"):
            slopes[node] = graph.one if operation == "x" else graph.zero
        elif operation == "add":
            slopes[node] = graph.add(*inner)
        elif operation == "subtract":
            slopes[node] = graph.subtract(*inner)
        elif operation == "multiply":
            slopes[node] = graph.add(graph.multiply(inner[0], operands[1]), graph.multiply(operands[0], inner[1]))
        else:
            slopes[node] = graph.multiply(_outer_slope(graph, node), inner[0])
    return slopes[output]


def _outer_slope(graph: Graph, node: int) -> int:
    operation, (argument,), exponent = graph.steps[node]
    if exponent is not None:
        return graph.scale(exponent, graph.power(argument, exponent - 1))
    if operation == "tanh":  # 1 − tanh² is all rounding far from 0
        return graph.apply("sech²", argument)
    if operation == "sech²":
        return graph.scale(-2, graph.multiply(node, graph.apply("tanh", argument)))
    if operation == "logistic":
        return graph.multiply(node, graph.apply("logistic", graph.scale(-1, argument)))
    if operation in ("abs", "step", "spike"):
        return graph.apply("step" if operation == "abs" else "spike", argument)
    if operation in ("sin", "cos"):
        return graph.apply("cos", argument) if operation == "sin" else graph.scale(-1, graph.apply("sin", argument))
    if operation == "atan":
        return graph.power(graph.add(graph.one, graph.power(argument, 2.0)), -1.0)
    return node if operation == "exp" else graph.power(argument, -1.0)  # of log
