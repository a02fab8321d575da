namespace FmriBayes.Models;

/// <summary>The built-in likelihoods. Data come as one value a site, in the lattice's order.</summary>
public static partial class Likelihood
{
    /// <summary>Any likelihood: log p(data at site | state) as a function of (site, state).</summary>
    public static ILikelihood From(Func<int, int, double> logLikelihood) =>
        new DelegateTerm(graph => graph.AddUnary(logLikelihood));
}
