"""Random MATLAB programs that end, and that leave whole numbers in the struct `s`."""

PLACES = ["s.a", "s.b", "s.c", "s.v(1)", "s.v(2)", "x", "y"]


def random_program(chance):
    start = "s = struct('a', 1, 'b', 2, 'c', 3, 'v', [4 5]); x = 6; y = 0;\n"
    return start + "".join(_statement(chance, 0, 0) for _ in range(4))


def _value(chance):
    return "mystery" if chance.random() < 0.08 else chance.choice([*PLACES, "1", "2", "3"])


def _condition(chance):
    test = f"{_value(chance)} {chance.choice(['<', '>', '==', '~='])} {_value(chance)}"
    return test + (f" {chance.choice(['&&', '||'])} {_condition(chance)}" if chance.random() < 0.3 else "")


def _statement(chance, depth, loops):
    gap = chance.choice(["\n", ", ", " % end\n"])

    def body(loops):
        return gap + "".join(_statement(chance, depth + 1, loops) for _ in range(chance.randint(1, 3)))

    kinds = ["set"] * 4 + ["if", "for", "while"] * (depth < 3) + ["leave"] * 2 * bool(loops)
    match chance.choice(kinds):
        case "if":
            rest = chance.choice(["", f"else{body(loops)}", f"elseif {_condition(chance)}{body(loops)}"])
            return f"if {_condition(chance)}{body(loops)}{rest}end\n"
        case "for":
            return f"for y = [1 {_value(chance)}]{body(loops + 1)}end\n"
        case "while":
            count = f"n{depth}"
            header = f"{count} = 0; while {count} < 3 && ({_condition(chance)}), {count} = {count} + 1;"
            return f"{header}\n{body(loops + 1).removeprefix(', ')}end\n"
        case "leave":
            return f"if {_condition(chance)}, {chance.choice(['break', 'continue'] * 4 + ['return'])}; end\n"
    return f"{chance.choice(PLACES)} = mod({_value(chance)} {chance.choice('+-*')} {_value(chance)}, 7);\n"
