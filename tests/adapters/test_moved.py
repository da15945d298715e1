"""Programs written against the release keep their imports."""

from adapters.files import read_table
from adapters.files.vocabulary import synonyms


def test_released_paths_lead_to_the_same_objects():
    from adapters.files.layout import Places
    from adapters.files.synonyms import COLUMNS

    assert COLUMNS is synonyms.COLUMNS
    assert isinstance(read_table(b"site\nPort\n", "sites.csv").places, Places)
