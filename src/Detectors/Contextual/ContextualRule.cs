using FmriBayes.Glm;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>Contextual clustering at one nominal alpha on one mask, ready for any number of z maps.</summary>
internal sealed class ContextualRule
{
    private readonly ContextualDetector settings;
    private readonly Model prior;
    private readonly double a;

    public ContextualRule(ContextualDetector settings, Mask mask)
    {
        if (settings.NominalAlpha is not (> 0 and < 0.5) || settings.Beta is not (null or (>= 0 and <= 1000)))
        {
            throw new InputException(settings.NominalAlpha is > 0 and < 0.5
                ? FormattableString.Invariant($"Beta lies between 0 and 1000, not {settings.Beta}.")
                : FormattableString.Invariant($"A nominal alpha lies in 0 to 0.5, not {settings.NominalAlpha}."));
        }

        (this.settings, a) = (settings, ZScore.FromUpperTail(settings.NominalAlpha));
        Lattice lattice = mask.Lattice(settings.Neighborhood);
        var (x, y, z) = lattice.Spacing;
        double[] lengths =
            [.. lattice.Directions.Select(step => new Point3(step.X * x, step.Y * y, step.Z * z).Length)];
        double nearest = lengths.Min();
        double weight = 2 * lengths.Sum(length => settings.DistanceWeighted ? nearest / length : 1);
        double beta = Beta = settings.Beta ?? a * a / 6 * 26 / weight; // Salli et al. 2001, Eq. 13
        prior = Model.Over(lattice)
            .States("rest", "active")
            .Border("rest")
            .Prior(settings.DistanceWeighted
                ? Prior.Pairwise((edge, one, other) => one == other ? beta * nearest / edge.Length : 0)
                : Prior.Potts(beta));
    }

    public double Beta { get; }

    // With the rejection class at 2a, a voxel's better state given its neighbours is Eq. 12.
    public Model Declare(VoxelMap z) => prior.Observe(Likelihood.Gaussian(z, means: [0, 2 * a]));

    public Labeling Cluster(VoxelMap z, SolveOptions options)
    {
        ReadOnlySpan<float> values = z.Values.Span;
        var start = new int[values.Length];
        for (int voxel = 0; voxel < start.Length; voxel++)
        {
            start[voxel] = values[voxel] > a ? 1 : 0;
        }

        return settings.Solver.FindMap(Declare(z), options with { StartLabels = start });
    }

    public Detection Detect(VoxelMap z, SolveOptions options)
    {
        Labeling found = Cluster(z, options);
        Posterior conditional = Beliefs.Given(found, options);
        var active = VoxelMap.Create(z.Mask, voxel => found.Labels[voxel]);
        return new Detection(settings.Name, z.Mask.Map(conditional.LogOdds("active")), active)
        {
            Convergence = found.Convergence,
        };
    }
}
