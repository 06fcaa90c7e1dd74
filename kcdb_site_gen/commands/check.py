from kcdb_site_gen.commands.console import progress, reporting, say
from kcdb_site_gen.commands.options import HERE, Root, Strict
from kcdb_site_gen.model.problems import count


def check(project: Root = HERE, strict: Strict = False) -> None:
    """Read, evaluate and audit everything, drafts too. Writes nothing."""
    from kcdb_site_gen.pipeline import build as pipeline

    with reporting() as log:
        records = pipeline.check(project, pipeline.Options(progress, say), log)
        for record in records:
            if record.audit:
                print(f"{record.id}: {record.audit}")
        log.raise_errors(strict)
    totals = ["no errors", count(sum(problem.is_warning for problem in log.problems), "warning")]
    if notices := sum(problem.notice for problem in log.problems):
        totals.append(count(notices, "notice"))
    print(f"Checked {count(len(records), 'comparison')}: {', '.join(totals)}.")
