"""A register as a download."""

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from network.exporting import EXTENSIONS, export_register
from network.registers import REGISTERS
from webui.reports import FORMATS


def download(request: HttpRequest, name: str, extension: str) -> HttpResponse:
    if name not in REGISTERS or extension not in EXTENSIONS:
        raise Http404
    return HttpResponse(
        export_register(REGISTERS[name], extension),
        content_type=FORMATS[extension].content_type,
        headers={"Content-Disposition": content_disposition_header(True, f"{name}.{extension}")},
    )
