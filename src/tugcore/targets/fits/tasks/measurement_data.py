"""One condition's measurements, as a fit takes them."""

from tugcore.cache.objects import packed
from tugcore.fitting.kinds.measurements import checked_measurements
from tugcore.inputs.entries import measurement
from tugcore.model.camera import Camera
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings
from tugcore.targets.fits.settings import MeasurementSettings


def run(settings: MeasurementSettings, needs: Needs) -> Tables:
    measured = {name: measurement(*entry) for name, entry in settings["measured"].items()}
    with keeping_warnings() as said:
        camera = Camera(**settings["camera"])
        data = checked_measurements(measured, camera, settings["default_error"])
    return {"data": packed(data), "said": said}
