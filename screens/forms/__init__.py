"""Forms. A bad value is refused in its field, with the reason, and the rest is kept."""

from screens.forms.fields import (
    ChoiceField,
    DateField,
    Field,
    Note,
    NumberField,
    PickField,
    SwitchField,
    TextField,
)
from screens.forms.form import Form

__all__ = [
    "ChoiceField",
    "DateField",
    "Field",
    "Form",
    "Note",
    "NumberField",
    "PickField",
    "SwitchField",
    "TextField",
]
