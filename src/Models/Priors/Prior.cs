namespace FmriBayes.Models;

/// <summary>The built-in priors. All are log potentials, and each edge counts once.</summary>
public static partial class Prior
{
    /// <summary>Any pairwise prior: a function of an edge and the states at its From and To ends.</summary>
    public static IPrior Pairwise(Func<Edge, int, int, double> logPotential) =>
        new DelegateTerm(graph => graph.AddPairwise(logPotential));

    /// <summary>The same log table on every edge; row = the state at its From end, column = at its To end.</summary>
    public static IPrior Table(double[,] logTable)
    {
        if (logTable.GetLength(0) != logTable.GetLength(1))
        {
            throw new ModelException(
                $"A pairwise table is square, not {logTable.GetLength(0)}x{logTable.GetLength(1)}.");
        }

        var table = (double[,])logTable.Clone();
        return new DelegateTerm(graph =>
        {
            graph.Require("The pairwise table", states: table.GetLength(0));
            graph.AddPairwise((a, b) => table[a, b]);
        });
    }
}
