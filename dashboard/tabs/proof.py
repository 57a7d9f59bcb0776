"""How far the chosen plan is from the best that there can be, and where capacity is short."""

import streamlit as st

from ..choices import Choice
from ..desk import Desk
from ..page.draw import draw
from ..searches import PAGE, prove
from ..settings import Settings


def proof_tab(desk: Desk, chosen: Choice, settings: Settings) -> None:
    proof, seconds = chosen.step.proof, settings.terms["seconds"]
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Prove this plan", type="primary", disabled=PAGE in desk.tasks):
            prove(desk, chosen, settings)
        st.write(f"For up to {seconds} s, this seeks a better plan, and a floor that no plan can beat.")
    if proof:
        draw(chosen.view.proof_blocks(proof), "proof")
