namespace FmriBayes.Models;

public static partial class Likelihood
{
    /// <summary>For two states: each site's log p(data | second state) − log p(data | first state).</summary>
    public static ILikelihood Ratio(IReadOnlyList<float> logRatios)
    {
        float[] data = logRatios.ToArray();
        return new DelegateTerm(graph =>
        {
            graph.Require("The likelihood ratio", states: 2, sites: data.Length);
            Span<double> second = graph.Unary(1);
            for (int site = 0; site < data.Length; site++)
            {
                second[site] += data[site];
            }
        });
    }
}
