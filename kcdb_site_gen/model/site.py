"""What a project says about its site and its laboratories."""

from collections.abc import Iterable, Iterator

from pydantic import Field

from kcdb_site_gen.model.names import distinct_slugs, slug
from kcdb_site_gen.model.settings import Address, Name, Settings


class SiteConfig(Settings):
    """content/site.toml"""

    title: Name = "Measurement comparisons"
    description: str = ""
    publisher: str = ""
    base_url: Address = ""
    public: list[str] = Field(default_factory=list)
    """Files, by their paths in the project, that may be published whole although a draft uses them."""


class Laboratory(Settings):
    acronym: Name
    former: list[Name] = Field(default_factory=list)
    name: str = ""
    country: str = ""
    region: str = ""
    ror: Address = ""

    @property
    def acronyms(self) -> list[str]:
        return [self.acronym, *self.former]


class LaboratoryFile(Settings):
    """content/laboratories.toml"""

    laboratories: list[Laboratory] = Field(default_factory=list)


class Laboratories:
    """Looks a laboratory up by any of its acronyms."""

    def __init__(self, entries: Iterable[Laboratory] = ()) -> None:
        self._entries = tuple(entries)
        self._by_name = {name: lab for lab in self._entries for name in lab.acronyms}
        self._by_slug = {slug(name): lab for name, lab in self._by_name.items()}
        acronyms = [lab.acronym for lab in self._entries]
        self._addresses = dict(zip(acronyms, distinct_slugs(acronyms), strict=True))
        self._listed = set(self._addresses.values())

    def __iter__(self) -> Iterator[Laboratory]:
        return iter(self._entries)

    def current(self, name: str) -> str:
        """Today's acronym. The evaluation joins only the spellings that the list gives."""
        return self._by_name[name].acronym if name in self._by_name else name

    def describe(self, name: str) -> Laboratory:
        """The laboratory's entry, for its page. Here case and punctuation make no difference to a name."""
        return self._by_name.get(name) or self._by_slug.get(slug(name)) or Laboratory(acronym=name)

    def address(self, name: str) -> str:
        """The slug of the laboratory's page."""
        if name not in self._addresses:
            # An unlisted laboratory must not take a listed one's page. No slug has two hyphens in a row.
            if_unlisted = slug(name) + "--unlisted" if slug(name) in self._listed else slug(name)
            self._addresses[name] = self._addresses.get(self.describe(name).acronym, if_unlisted)
        return self._addresses[name]
