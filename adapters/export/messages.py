"""The words of exports, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class RequestText(Catalogue, prefix="export"):
    """Why an export cannot be made."""

    unknown_format = Phrase("should be {formats:or}", "debe ser {formats:or}")
    no_table = Phrase('no table "{table}"{hint}', "no hay una tabla «{table}»{hint}")
    only_csv = Phrase("only for CSV", "solo se admite con CSV")
