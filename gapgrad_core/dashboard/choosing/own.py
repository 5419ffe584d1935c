"""Studies that belong to one visitor: uploaded files and reopened runs."""

import secrets

import streamlit as st

from gapgrad_core.analysis.settings import SAMPLER_SETTINGS, Settings
from gapgrad_core.dashboard import address, store
from gapgrad_core.dashboard.desk import my_desk
from gapgrad_core.districting.model.study import Study

PREFIX = "own-"
_MOST = 8
_PART_OF_A_STUDY = ("moves", "election", "elections", "spread", "group", "group_share")


def add_study(study: Study) -> str:
    """Keep a study for this visitor. Pass what it returns as `state` to `layout.go_to`."""
    desk = my_desk()
    if study not in desk.studies.values():
        # Random, so that another visitor's link never picks one of this visitor's studies.
        desk.studies[PREFIX + secrets.token_hex(4)] = study
    for old in list(desk.studies)[:-_MOST]:
        del desk.studies[old]
        desk.opened.pop(old, None)
    return next(key for key, each in desk.studies.items() if each is study)


def add_run(run: store.Run, is_outdated: bool = False) -> str:
    key = add_study(run.study)
    my_desk().opened[key] = run
    if is_outdated:
        my_desk().outdated.add(key)
    return key


def is_chosen() -> bool:
    return (address.read("state") or "").startswith(PREFIX)


def stored_run(name: str) -> tuple[store.Run, str] | None:
    """A stored run, and the key under which it is now this visitor's."""
    if not (run := store.reopen(name)):
        return None
    listing = store.listing_of(name)
    return run, add_run(run, is_outdated=not (listing and listing.is_current))


def restore() -> None:
    """In another browser or after a restart, bring back a study from the stored run that the address names."""
    if not is_chosen() or address.read("state") in my_desk().studies:
        return
    if found := stored_run(address.read(address.SAVED) or ""):
        run, key = found
        address.write(state=key, **dict.fromkeys(_PART_OF_A_STUDY))
        # A link leaves out the defaults, and those of an earlier version may have been others.
        for name in SAMPLER_SETTINGS if key in my_desk().outdated else ():
            if address.read(name) is None and getattr(run.settings, name) != getattr(Settings, name):
                address.write(**{name: getattr(run.settings, name)})
        st.rerun()
    st.info("This link is to another visitor's private files, or to files no longer held. Upload them to go on.")
    st.query_params.clear()
