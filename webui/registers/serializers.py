"""Records, changes and refusals as the API gives and takes them."""

from collections.abc import Mapping
from typing import Any

from django.db import models
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.utils.model_meta import get_field_info

from forecasting.errors import did_you_mean
from network.changes import ACTIONS, subject_of
from network.editing import find_named, version_of
from network.models.base import Named, Record
from network.registers import Register
from webui.registers.fields import named_target


class NameField(serializers.CharField):
    """A link, given by the name of what it points to."""

    def __init__(self, model: type[Named], **options: Any) -> None:
        super().__init__(**options)
        self.model = model

    def run_validation(self, data: Any = serializers.empty) -> Named | None:
        name = super().run_validation(data)
        return find_named(self.model, name) if name else None


class VersionField(serializers.CharField):
    def get_attribute(self, record: Record) -> str:
        return version_of(record)


class RecordSerializer(serializers.ModelSerializer):
    """Its fields are the register's columns. The rules are the model's, applied on saving."""

    register: Register

    def get_fields(self) -> dict[str, Any]:
        fields = {
            "id": serializers.IntegerField(read_only=True),
            "version": VersionField(
                required=False, help_text="As you last read it. Required to change a record."
            ),
        }
        return fields | {column: self._field(column) for column in self.register.columns}

    def _field(self, column: str) -> Any:
        field = self.register.field_of(column)
        source = None if field.name == column else field.name
        if target := named_target(field):
            return NameField(
                target,
                source=source,
                required=not field.blank,
                allow_null=field.null,
                allow_blank=field.null,
                help_text=f"The {target._meta.verbose_name}'s name. {field.help_text}".strip(),
            )
        model = self.register.model
        kind, options = self.build_field(field.name, get_field_info(model), model, 0)
        return kind(**options | {"source": source, "validators": []})

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            problems = {
                name: [f"There is no such column.{did_you_mean(name, self.fields)}"]
                for name in data
                if name not in self.fields
            }
            if self.instance and not data.get("version"):
                problems["version"] = ["Send the version that you read, to show what you saw."]
            if problems:
                raise serializers.ValidationError(problems)
        return super().to_internal_value(data)

    def values(self) -> dict[str, Any]:
        """By column. Unless the change is partial, a column left out takes its default."""
        fields = {column: self.register.field_of(column) for column in self.register.columns}
        return {
            column: self.validated_data.get(field.name, field.get_default())
            for column, field in fields.items()
            if field.name in self.validated_data or not self.partial
        }


def record_serializer(register: Register) -> type[RecordSerializer]:
    attributes = {
        "__doc__": register.description,
        "register": register,
        "Meta": type("Meta", (), {"model": register.model, "validators": []}),
    }
    return type(f"{register.model.__name__}RecordSerializer", (RecordSerializer,), attributes)


class RegisterSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    topic = serializers.CharField()
    description = serializers.CharField()
    columns = serializers.ListField(child=serializers.CharField())
    url = serializers.SerializerMethodField()

    def get_url(self, register: Register) -> str:
        return str(self.context["request"].build_absolute_uri(reverse(f"api:{register.name}-list")))


@extend_schema_field(OpenApiTypes.ANY)
class ValueField(serializers.ReadOnlyField):
    def to_representation(self, value: Any) -> Any:
        if isinstance(value, models.Model):
            return value.name if isinstance(value, Named) else value.pk
        return value


class FieldChangeSerializer(serializers.Serializer):
    column = serializers.CharField()
    before = ValueField()
    after = ValueField()


class ChangeSerializer(serializers.Serializer):
    register = serializers.CharField(source="subject")
    id = serializers.IntegerField(source="record.pk", help_text="The record's.")
    record = serializers.CharField(source="label")
    action = serializers.CharField(help_text=f"One of {', '.join(ACTIONS.values())}.")
    time = serializers.DateTimeField()
    user = serializers.CharField(help_text="Empty for a command that nobody was signed in to.")
    source = serializers.CharField(help_text="A page, the API, an import or a command.")
    changes = FieldChangeSerializer(many=True, source="fields")


class DeletionSerializer(serializers.Serializer):
    version = serializers.CharField(help_text="As you last read it.")
    cascade = serializers.BooleanField(
        default=False, help_text="Agrees to delete the records that belong to it."
    )


class DependantSerializer(serializers.Serializer):
    register = serializers.SerializerMethodField()
    id = serializers.IntegerField(source="pk")
    record = serializers.CharField(source="*")

    def get_register(self, record: Record) -> str:
        return subject_of(type(record))


class RefusalSerializer(serializers.Serializer):
    detail = serializers.CharField()
    current = serializers.DictField(required=False, help_text="The record as it now stands.")
    dependants = DependantSerializer(many=True, required=False)
