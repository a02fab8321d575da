using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// A Potts prior (Ising, for two states) that learns its coupling and, if asked, a field for each group of sites. The
/// M step maximises the pseudo-likelihood with neighbours at their posterior means (Celeux, Forbes and Peyrard 2003),
/// allowing for the model's other priors and its border.
/// </summary>
/// <param name="Beta">What an edge whose ends agree gains.</param>
public sealed record LearnablePotts(double Beta = 0.5) : ILearnablePrior
{
    // The standard deviation of a weak normal prior, which keeps the field of a state that is absent finite.
    internal const double FieldDeviation = 10;

    /// <summary>The lowest coupling to learn. Set both limits to <see cref="Beta"/> to learn fields alone.</summary>
    public double MinBeta { get; init; }

    /// <summary>The highest coupling to learn. Cleanly separated regions would drive it up without end.</summary>
    public double MaxBeta { get; init; } = 5;

    /// <summary>
    /// For each group, a log potential for each state. Those of every state but the first are learned. Empty for no
    /// field; [[0, -2]] starts one Ising field for all sites.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<double>> Fields { get; init; } = [];

    /// <summary>Each site's row of <see cref="Fields"/>, such as its tissue. If not given, the first.</summary>
    public IReadOnlyList<int>? Groups { get; init; }

    /// <inheritdoc/>
    public IReadOnlyDictionary<string, double> Parameters => new OrderedDictionary<string, double>(
        Fields.SelectMany((row, group) => row.Select((value, state) =>
            KeyValuePair.Create(FieldName(group, state), value)).Skip(1)).Prepend(new("beta", Beta)));

    /// <inheritdoc/>
    public double LogParameterPrior =>
        -Fields.Sum(row => row.Skip(1).Sum(value => value * value)) / (2 * FieldDeviation * FieldDeviation);

    /// <inheritdoc/>
    public void AddTo(GraphBuilder graph)
    {
        if (!(MinBeta <= Beta && Beta <= MaxBeta))
        {
            throw new ModelException(
                FormattableString.Invariant($"Beta starts at {Beta}, outside its limits of {MinBeta} and {MaxBeta}."));
        }

        Prior.Potts(Beta).AddTo(graph);
        graph.Require("The list of groups", sites: Groups?.Count);
        int[]? groups = Groups?.ToArray();
        if (groups is null ? Fields.Count > 1 : groups.Min() < 0 || groups.Max() >= Fields.Count)
        {
            throw new ModelException($"Groups must give every site one of the {Fields.Count} rows of Fields, from 0.");
        }

        foreach (IReadOnlyList<double> field in Fields)
        {
            graph.Require("The field", states: field.Count);
        }

        for (int state = 0; state < graph.States.Count && Fields.Count > 0; state++)
        {
            double[] byGroup = [.. Fields.Select(field => field[state])];
            Span<double> unary = graph.Unary(state);
            for (int site = 0; site < unary.Length; site++)
            {
                unary[site] += byGroup[groups?[site] ?? 0];
            }
        }
    }

    /// <summary>Maximises the pseudo-likelihood, once annealing is over.</summary>
    public ILearnablePrior Update(Expectation expectation) =>
        expectation.Temperature > 1 ? this : new PottsPseudoLikelihood(this, expectation).Maximize();

    private string FieldName(int group, int state) => Fields.Count == 1
        ? FormattableString.Invariant($"field {state}")
        : FormattableString.Invariant($"field {state} in group {group}");
}
