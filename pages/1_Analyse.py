"""Pick a plan and objectives, run the analysis, and read its result."""

from gapgrad_core.dashboard.layout import page
from gapgrad_core.dashboard.picker import pick_study
from gapgrad_core.dashboard.result_view import show_result
from gapgrad_core.dashboard.running import result_for
from gapgrad_core.dashboard.settings_form import settings_form
from gapgrad_core.dashboard.widgets import show_plan

with page("analyse"):
    study = pick_study()
    result, is_final = result_for(study, settings_form(study), partial=True)
    if result:
        show_result(result, is_final)
    else:
        show_plan(study, study.required_plan(), f"{study.name}: {study.required_plan().name}")
