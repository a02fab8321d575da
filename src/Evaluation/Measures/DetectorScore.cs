namespace FmriBayes.Evaluation;

/// <summary>How one detector did on several phantoms. Errors are over the phantoms.</summary>
/// <param name="Name">The detector's name.</param>
/// <param name="Rocs">How its score ranked the voxels of each phantom.</param>
/// <param name="Decisions">What it called on each phantom, at its own threshold.</param>
public sealed record DetectorScore(string Name, IReadOnlyList<Roc> Rocs, IReadOnlyList<Confusion> Decisions)
{
    /// <summary>The Dice overlap of its own decision with the truth.</summary>
    public Estimate Dice => Estimate.Of(Decisions.Select(decision => decision.Dice));

    /// <summary>The share of its calls that is wrong.</summary>
    public Estimate FalseDiscoveryRate => Estimate.Of(Decisions.Select(decision => decision.FalseDiscoveryRate));

    /// <inheritdoc cref="Roc.TruePositiveRate"/>
    public Estimate TruePositiveRate(double falsePositiveRate) =>
        Estimate.Of(Rocs.Select(roc => roc.TruePositiveRate(falsePositiveRate)));

    /// <inheritdoc cref="Roc.PartialArea"/>
    public Estimate PartialArea(double falsePositiveRate) =>
        Estimate.Of(Rocs.Select(roc => roc.PartialArea(falsePositiveRate)));
}
