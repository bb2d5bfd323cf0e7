"""Random functions in which many variables are live at once, across loops and branches."""

from random import Random


def crowded_function(seed, variables, statements):
    rng = Random(seed)
    names = [f"v{number}" for number in range(variables)]
    ready = names[: max(variables // 4, 1)]
    parameters = ", ".join(f"int {name}" for name in ready)
    declarations = "".join(f"int {name}; " for name in names[len(ready) :])

    def statement(depth, known):
        one, other, target = rng.choice(known), rng.choice(known), rng.choice(names)
        kind = rng.randrange(12) if depth else 11
        if kind > 3:
            known += [target] * (target not in known)
            inner = f"({rng.choice(names)} = {one} + 1)" if kind == 4 else one
            return f"{target} = {inner} ^ {other};"
        first, second = (block(depth - 1, list(known), rng.randint(1, 4)) for _ in range(2))
        return [
            f"if ({one} < {other}) {{ {first} }} else {{ {second} }}",
            f"while ({one} && {other}) {{ {first} }}",
            f"do {{ {first} if ({one}) break; {second} }} while ({other});",
            f"switch ({one}) {{ case 0: {first} case 1: {second} }}",
        ][kind]

    def block(depth, known, count):
        return " ".join([statement(depth, known) for _ in range(count)])

    body = block(2, ready, statements)
    result = " + ".join(rng.sample(ready, (len(ready) + 2) // 3))
    return f"int f({parameters}) {{ {declarations}{body} return {result}; }}\n"
