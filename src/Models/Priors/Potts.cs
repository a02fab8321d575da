namespace FmriBayes.Models;

public static partial class Prior
{
    /// <summary>An edge whose ends agree gains <paramref name="beta"/>, for any number of states.</summary>
    public static IPrior Potts(double beta) =>
        new DelegateTerm(graph => graph.AddPairwise((a, b) => a == b ? beta : 0));

    /// <summary>
    /// The two-state Potts prior: an edge whose ends agree gains <paramref name="beta"/> (twice the coupling of ±1
    /// spins), and a site in the second state gains <paramref name="field"/>.
    /// </summary>
    public static IPrior Ising(double beta, double field = 0) => new DelegateTerm(graph =>
    {
        graph.Require("The Ising prior", states: 2);
        Potts(beta).AddTo(graph);
        Field([0, field]).AddTo(graph);
    });
}
