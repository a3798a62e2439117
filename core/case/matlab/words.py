"""The words with which a statement may begin."""

LOOPS = frozenset({"for", "parfor", "while"})
BLOCKS = LOOPS | {"if", "switch", "try", "spmd"}
ENDS = frozenset(
    {"end", "endif", "endfor", "endparfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}
)
STRUCTURE = BLOCKS | ENDS | {"else", "elseif"}
KEYWORDS = STRUCTURE | {
    "function", "case", "otherwise", "catch", "return", "break", "continue", "global", "persistent",
    "classdef",
}  # fmt: skip
DISPLAYS = frozenset({"disp", "display", "fprintf", "warning", "sprintf", "num2str", "mat2str", "int2str"})
COMMANDS = frozenset({"clc", "format", "close", "warning", "tic", "toc"})
