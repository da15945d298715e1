"""The messages on units of measure, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="units"):
    # Units that cannot be converted.
    unknown = Phrase(
        '"{unit}" cannot be converted to {own}, the unit of {item}; give its factor in units{hint}',
        "«{unit}» no se puede convertir a {own}, la unidad de {item}; indique su factor en units{hint}",
    )
    no_own = Phrase(
        '"{unit}" cannot be converted, as {item} has no unit; give it one in items, or a factor in units',
        "«{unit}» no se puede convertir, pues {item} no tiene unidad; póngale una en items, o un factor en "
        "units",
    )
    ambiguous = Phrase(
        '"{word}" has several sizes, so "{unit}" cannot be converted to {own} for {item}; use a unit such as '
        "t or kg, or give the factor in units",
        "«{word}» tiene varios tamaños, así que «{unit}» no se puede convertir a {own} para {item}; use una "
        "unidad como t o kg, o indique el factor en units",
    )
    no_item = Phrase(
        'the row is for all items, and "{unit}" does not convert to one unit that they share; name the item, '
        "or leave the unit out",
        "la fila es para todos los productos, y «{unit}» no se convierte a una unidad común a ellos; indique "
        "el producto, o quite la unidad",
    )
    clash = Phrase(
        'the row\'s unit is "{unit}", but the header of {column} says "{other}"',
        "la unidad de la fila es «{unit}», pero el encabezado de {column} dice «{other}»",
    )
    not_measured = Phrase(
        "{column} has no unit; these columns can have one: {columns}",
        "{column} no tiene unidad; estas columnas pueden tenerla: {columns}",
    )
    too_large = Phrase(
        "{column} is too large once it is converted from {unit}",
        "{column} es demasiado grande al convertirlo de {unit}",
    )
    mixed = Phrase(
        "{item} has no unit in items, and its figures are in {units:and}; give it one",
        "{item} no tiene unidad en items, y sus cifras están en {units:and}; póngale una",
    )
    contradicts = Phrase(
        "one {unit} is {expected} {own}, not {factor}; a factor is counted in the item's own unit",
        "1 {unit} equivale a {expected} {own}, no a {factor}; el factor se cuenta en la unidad propia del "
        "producto",
    )

    # Changes.
    which_unit = Phrase(
        'the row that this changes is in "{unit}", so say which unit the new {column} is in: add "unit", '
        'with "{unit}", another unit, or "own" for the item\'s own',
        "la fila que se cambia está en «{unit}», así que indique la unidad del nuevo valor de {column}: "
        "agregue «unit», con «{unit}», otra unidad, o «own» para la propia del producto",
    )
    changed = Phrase(
        "the unit of {item} cannot change from {before} to {after}, as its figures so far are in {before}; "
        "send rows with a unit instead, or, if only the name was wrong, clear the unit first",
        "la unidad de {item} no puede cambiar de {before} a {after}, pues sus cifras están en {before}; "
        "envíe filas con su unidad o, si solo el nombre estaba mal, borre antes la unidad",
    )

    # Warnings.
    assumed = Phrase(
        '"{unit}" is taken as {size}. If it is another, give its factor in units.',
        "«{unit}» se toma como {size}. Si es otra, indique su factor en units.",
    )
    pound = Phrase("the pound of 453.6 g", "la libra de 453,6 g")
    gallon = Phrase("the US gallon of 3.785 l", "el galón estadounidense de 3,785 l")
    unconverted = Phrase(
        'Figures in "{unit}" are taken as they are for {items:and}, for want of a unit in items.',
        "Las cifras en «{unit}» se toman tal cual para {items:and}, por falta de una unidad en items.",
    )
    bare = Phrase(
        "In {table}, a dated row for {key} has no unit, so its {column} is in the item's own unit, though "
        'the undated row is in "{unit}".',
        "En {table}, una fila con fecha de {key} no tiene unidad, así que su {column} va en la unidad propia "
        "del producto, aunque la fila sin fecha está en «{unit}».",
    )
