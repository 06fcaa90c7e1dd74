"""Statements of method across the points: the body has the usual one, and a point's appendix what differs there."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from kcdb_site_gen.render.blocks import Block, Paragraph
from kcdb_site_gen.render.prose.as_blocks import statement_blocks
from kcdb_site_gen.render.prose.spans import InlineReader
from kcdb_site_gen.render.report.wording import cross_reference, points_phrase
from kcdb_site_gen.render.text import Text, filled, italic, mentioning_labs
from kcdb_site_gen.render.view import PointView

POINTS_APPENDIX = "section_points"
_MOST_NAMED = 8
_SENTENCE_END = re.compile(r"(?:(?<=\.)|(?<=\.\$\$))\s+(?=[A-Z*])")


class Passage(NamedTuple):
    """A statement of method, or a plugin's notes."""

    text: str
    is_markdown: bool = True

    def sentences(self) -> list["Passage"]:
        """Markdown is never divided within a formula."""
        sentences: list[str] = []
        for piece in _SENTENCE_END.split(self.text):
            if sentences and self.is_markdown and _ends_within_a_formula(sentences[-1]):
                sentences[-1] += f" {piece}"
            else:
                sentences.append(piece)
        return [self._replace(text=sentence) for sentence in sentences]


def _ends_within_a_formula(markdown: str) -> bool:
    return len(re.findall(r"\$\$?", markdown)) % 2 == 1


def _sentences(statement: Iterable[Passage]) -> list[Passage]:
    return [sentence for passage in statement for sentence in passage.sentences()]


def _without_formula(sentence: Passage, usual: Sequence[Passage]) -> Passage:
    """The sentence without the formula that follows its colon, if the usual statement has the same."""
    words, colon, formula = sentence.text.partition(": $$")
    if colon and formula.count("$") == 2 and any(f"$${formula}" in passage.text for passage in usual):
        return sentence._replace(text=f"{words}.")
    return sentence


def _scope(alike: Sequence[PointView], others: Sequence[PointView]) -> str:
    if len(alike) <= _MOST_NAMED:
        return f"at {points_phrase(alike)}"
    if len(others) <= _MOST_NAMED:
        return f"at every point but {points_phrase(others)}"
    return f"at {len(alike)} of the points"


class Statements:
    def __init__(self, inline: InlineReader) -> None:
        self._inline = inline
        self.particular: dict[PointView, list[Block]] = defaultdict(list)
        """For each point, the sentences that differ from those which `usual` has given."""

    def _blocks(self, statement: Iterable[Passage]) -> list[Block]:
        blocks: list[Block] = []
        for text, is_markdown in statement:
            blocks += statement_blocks(text, self._inline) if is_markdown else [Paragraph(mentioning_labs(text))]
        return blocks

    def _differences(self, statement: Sequence[Passage], usual: Sequence[Passage], subject: str) -> list[Block]:
        known = set(_sentences(usual))
        differing = [_without_formula(one, usual) for one in _sentences(statement) if one not in known]
        if differing:
            notes = " ".join(sentence.text for sentence in differing if not sentence.is_markdown)
            markdown = " ".join(sentence.text for sentence in differing if sentence.is_markdown)
            lead, statement = f"{subject} differs here:", [Passage(notes, is_markdown=False), Passage(markdown)]
        else:
            lead = f"{subject} is shorter here:"
        first, *rest = self._blocks(passage for passage in statement if passage.text) or [Paragraph(Text("nothing."))]
        if isinstance(first, Paragraph):
            return [Paragraph(italic(lead) + " " + first.text), *rest]
        return [Paragraph(italic(lead)), first, *rest]

    def usual(self, by_point: Mapping[PointView, Sequence[Passage]], subject: str) -> list[Block]:
        """The statement that is most like the others. `subject` names it where one differs, as in "The method"."""
        statements = {view: tuple(statement) for view, statement in by_point.items()}
        if len(set(statements.values())) == 1:
            return self._blocks(next(iter(statements.values())))
        frequency = Counter(sentence for statement in statements.values() for sentence in _sentences(statement))

        def likeness(statement: Sequence[Passage]) -> float:
            return sum(frequency[sentence] - len(statements) / 2 for sentence in _sentences(statement))

        usual = max(statements.values(), key=likeness)
        others = [view for view, statement in statements.items() if statement != usual]
        for view in others:
            self.particular[view] += self._differences(statements[view], usual, subject)
        scope = _scope([view for view in statements if view not in others], others)
        template = "What follows is worded as it holds {}. {} has any sentence that differs at another point."
        return [Paragraph(filled(template, scope, cross_reference(POINTS_APPENDIX))), *self._blocks(usual)]
