"""The observables of the ladder: one row each, with the functions that compute it."""

from lfengine.core.tables import Observable, Route, table
from lfengine.scalar import quantities, valence
from lfengine.scalar.parameters import AMPLITUDE_NODES, SPM_TOLERANCE
from lfengine.scalar.quantities import by_either_equation, on_contour, on_light_front, on_nakanishi
from lfengine.structure import quantities as structure
from lfengine.structure.quantities import TMD_TOLERANCE, from_contour, from_nakanishi


def _curve(name: str, dims: tuple[str, ...], label: str, text: str, size: float = 0) -> Observable:
    routes = on_light_front(name)
    return Observable(
        name, dims, label, text, routes, light_front=True, continuable=True, natural_size=size
    )


def _at_real_x(name: str, label: str, text: str) -> Observable:
    route = Route("contour", lambda s, **axes: getattr(s.contour, name)(**axes), SPM_TOLERANCE)
    return Observable(name, ("alpha", "x", "omega"), label, text, (route,), always_complex=True)


OBSERVABLES = table(
    Observable(
        "coupling",
        (),
        r"$c$",
        "Coupling c = g²/(4πm)²",
        by_either_equation(quantities.coupling),
        continuable=True,
    ),
    Observable("mass", (), r"$M/m$", "Bound-state mass M/m", by_either_equation(quantities.mass)),
    Observable(
        "parity",
        (),
        "parity",
        "Parity in relative time: +1, −1, or 0 where unequal masses leave it undefined",
        (Route("", quantities.parity),),
    ),
    _curve(
        "lfwf",
        ("alpha", "x"),
        r"$\psi(\alpha, x)$",
        "Light-front wave function ψ, scaled so that ∫dα ∫dx ψ = 2",
    ),
    _curve("pda", ("alpha",), r"$\phi(\alpha)$", "Distribution amplitude φ = ∫dx ψ"),
    _curve("distribution", ("alpha",), r"$u(\alpha)$", "Distribution function u = ∫dx ψ²"),
    Observable(
        "moments",
        ("order",),
        r"$\langle \xi^n \rangle$",
        "Mellin moments ⟨ξⁿ⟩ of φ",
        (
            on_nakanishi("moments"),
            Route("auto", quantities.moments_of_waves),
            Route("contour", quantities.moments_of_waves, SPM_TOLERANCE, projected=True),
            on_contour("moments"),
        ),
        light_front=True,
        continuable=True,
        natural_size=1.0,
    ),
    _curve(
        "chebyshev_moments",
        ("order",),
        r"$\phi_n$",
        "Coefficients φₙ of φ = (1 − α²) Σ φₙ Uₙ(α)",
        size=1.0,
    ),
    Observable(
        "amplitude",
        ("alpha", "node", "omega"),
        r"$\Gamma(x, \omega, \alpha)$",
        "Bethe-Salpeter amplitude Γ along the contour in √x",
        (Route("contour", lambda solver, **axes: solver.contour.amplitude(**axes)),),
        always_complex=True,
        sizes=(("node", AMPLITUDE_NODES),),
        companions=(("position", ("alpha", "node")),),
    ),
    Observable(
        "weight",
        ("alpha", "x"),
        r"$g(\alpha, x)$",
        "Nakanishi weight function g, from a regularised inversion",
        (on_nakanishi("weight"),),
    ),
    Observable(
        "decay_constant",
        (),
        r"$f/m$",
        "Decay constant from the canonical norm",
        (Route("", valence.decay_constant),),
        continuable=True,
    ),
    Observable(
        "valence_probability",
        (),
        r"$P_\mathrm{val}$",
        "Probability of the two-body Fock component",
        valence.probability_routes(),
    ),
    Observable(
        "valence_pdf",
        ("alpha",),
        r"$f_\mathrm{val}(\xi)$",
        "Valence density in ξ, which integrates to the valence probability",
        on_light_front("distribution", valence.pdf),
    ),
    Observable(
        "valence_tmd",
        ("alpha", "x"),
        r"$f_\mathrm{val}(\xi, x)$",
        "Valence density in ξ and x, which integrates to the valence probability",
        on_light_front("lfwf", valence.tmd),
    ),
    Observable(
        "binding",
        (),
        r"$B/m$",
        "Binding energy 2 − M/m",
        by_either_equation(
            lambda ladder, m: quantities.binding(ladder, quantities.mass(ladder, m))
        ),
    ),
    Observable(
        "form_factor",
        ("q2",),
        r"$F(Q^2)$",
        "Form factor of the first constituent's charge, in impulse approximation",
        (from_nakanishi("form_factor"),),
    ),
    Observable(
        "valence_form_factor",
        ("q2",),
        r"$F_\mathrm{val}(Q^2)$",
        "Drell-Yan overlap of ψ, which is the valence probability at Q² = 0",
        (from_nakanishi("valence_form_factor"),),
    ),
    Observable(
        "squared_radius",
        (),
        r"$\langle r^2 \rangle m^2$",
        "Squared charge radius −6F′(0)",
        (from_nakanishi("squared_radius"),),
    ),
    Observable(
        "pdf",
        ("alpha",),
        r"$f(\xi)$",
        "Parton density of the first constituent in ξ, which integrates to 1",
        (from_nakanishi("pdf"), from_contour("pdf", structure.projected_pdf)),
        light_front=True,
        continuable=True,
    ),
    Observable(
        "pdf_moments",
        ("order",),
        r"$\langle \xi^n \rangle_f$",
        "Mellin moments ⟨ξⁿ⟩ of the parton density",
        (
            from_nakanishi("pdf_moments"),
            from_contour("pdf_moments", structure.projected_pdf_moments),
        ),
        light_front=True,
        continuable=True,
    ),
    Observable(
        "tmd",
        ("alpha", "x"),
        r"$f(\xi, x)$",
        "Parton density in ξ and x, whose integral over x is the pdf",
        (from_nakanishi("tmd", TMD_TOLERANCE), from_contour("tmd", structure.projected_tmd)),
        light_front=True,
        continuable=True,
    ),
    Observable(
        "gpd",
        ("alpha", "q2"),
        r"$H(\xi, Q^2)$",
        "Generalised parton distribution at zero skewness, whose integral over ξ is F",
        (from_nakanishi("gpd"),),
    ),
    _at_real_x("bsa", r"$\Gamma(x, \omega, \alpha)$", "Bethe-Salpeter amplitude Γ at real x"),
    _at_real_x(
        "bswf", r"$\Psi(x, \omega, \alpha)$", "Bethe-Salpeter wave function Ψ = G₀Γ at real x"
    ),
)
