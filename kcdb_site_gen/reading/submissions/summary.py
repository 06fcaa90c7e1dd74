"""What is said about many files, in a few lines: how they were read, and the problems that they share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import PurePath

from kcdb_site_gen.model.config import Budget
from kcdb_site_gen.model.extensions import Private
from kcdb_site_gen.model.problems import Problem, count, listing
from kcdb_site_gen.model.results import Row

_MOST_VARIANTS = 4
_MOST_NAMES = 4
_FILES_WITH_A_COMMON_CAUSE = 3


def _names(files: Sequence[str], most: int) -> str:
    return listing((PurePath(file).name for file in files), most)


def _merged_sentence(sentences: Mapping[str, str]) -> str:
    """One line for what each file's account says in one place, with the most common way first."""
    files_by_sentence = defaultdict(list)
    for file, sentence in sentences.items():
        if sentence:
            files_by_sentence[sentence].append(file)
    variants = sorted(files_by_sentence, key=lambda sentence: -len(files_by_sentence[sentence]))
    if len(files_by_sentence[variants[0]]) == len(sentences):
        return variants[0]
    parts = []
    for sentence in variants[:_MOST_VARIANTS]:
        files = files_by_sentence[sentence]
        is_usual = sentence == variants[0] and len(files) > _MOST_NAMES
        parts.append(f"In {count(len(files), 'file') if is_usual else _names(files, _MOST_NAMES)}: {sentence}")
    rest = [file for sentence in variants[_MOST_VARIANTS:] for file in files_by_sentence[sentence]]
    if rest:
        parts.append(f"This differs again in {_names(rest, _MOST_NAMES)}.")
    return " ".join(parts)


def merged_account(accounts: Mapping[str, Sequence[str]], rows: Sequence[Row]) -> list[str]:
    """One account for all the files. A total takes the place of each one's first sentence, which counts its rows."""
    labs = count(len({row.lab for row in rows}), "laboratory", "laboratories")
    lines = [f"{count(len(rows), 'result')} of {labs} from {count(len(accounts), 'file')}."]
    for sentences in zip_longest(*(account[1:] for account in accounts.values()), fillvalue=""):
        by_file = dict(zip(accounts, sentences, strict=True))
        line = Private(_merged_sentence(by_file))
        line.in_full = _merged_sentence({file: getattr(text, "in_full", text) for file, text in by_file.items()})
        lines.append(line)
    return lines


def of_budgets(budgets: Sequence[Budget]) -> list[str]:
    """A line for the account, which counts a budget's sheet among those that gave no result."""
    labs = count(len({budget.lab for budget in budgets}), "laboratory", "laboratories")
    return [f"Apart from the results, budgets of {labs} were read from their sheets."] if budgets else []


def merged_problems(problems_by_file: Mapping[str, Sequence[Problem]]) -> list[Problem]:
    """A problem that many files have, as from one wrong setting, is told once and names the other files."""

    def finding_of(problem: Problem) -> str:
        return problem.finding.partition("\n")[0]

    def cause(problem: Problem) -> Problem:
        """A doubt about a column has one cause, although each file's message names its own laboratory."""
        message = "" if problem.code.startswith("column:") else finding_of(problem)
        return replace(problem, place="", message=message, remedy="")

    files_by_cause: dict[Problem, dict[str, None]] = defaultdict(dict)
    for file, problems in problems_by_file.items():
        for problem in problems:
            files_by_cause[cause(problem)][file] = None
    merged = []
    for file, problems in problems_by_file.items():
        for problem in problems:
            first, *others = files = files_by_cause[cause(problem)]
            if len(files) < _FILES_WITH_A_COMMON_CAUSE:
                merged.append(problem)
            elif file == first:
                finding = finding_of(problem)
                message = f"{finding} (likewise in {_names(others, len(others))}){problem.message[len(finding) :]}"
                merged.append(replace(problem, message=message))
    return merged
