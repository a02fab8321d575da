using FmriBayes.Imaging;
using MathNet.Numerics.LinearAlgebra;

namespace FmriBayes.Glm;

/// <summary>A t or F test at every voxel.</summary>
[TypeFormatterSource]
public sealed class Contrast
{
    private readonly float[] f;

    internal Contrast(GlmFit fit, string expression, double[][] rows)
    {
        (Fit, Expression) = (fit, expression);
        DesignBasis basis = fit.Projection.Basis;
        double[][] estimable = Array.ConvertAll(rows, row => basis.Weights(row) ?? throw new InputException(
            $"The contrast '{expression}' cannot be estimated: a condition in it has no event during the scans, or "
            + "cannot be told apart from other conditions, the confounds or the drift."));
        var independent = new List<double[]>();
        foreach (double[] row in estimable)
        {
            if (DesignBasis.Orthonormalized(row, independent) is { } unit)
            {
                independent.Add(unit);
            }
        }

        Weights = rows.Length == 1 ? estimable : [.. independent];
        float[][] effects = Array.ConvertAll(Weights, Effects);
        f = FStatistics(effects);
        if (rows.Length == 1)
        {
            Effect = new VoxelMap(Mask, effects[0]);
            T = VoxelMap.Create(Mask, voxel => Math.CopySign(Math.Sqrt(f[voxel]), effects[0][voxel]));
        }

        Z = T is null
            ? VoxelMap.Create(Mask, voxel => ZScore.FromF(f[voxel], Rank, DegreesOfFreedom))
            : new VoxelMap(Mask, ZScore.FromT(T.Values.Span, DegreesOfFreedom));
    }

    /// <summary>The fit that was tested.</summary>
    public GlmFit Fit { get; }

    /// <summary>What was tested.</summary>
    public string Expression { get; }

    /// <summary>The voxels that were tested.</summary>
    public Mask Mask => Fit.Mask;

    /// <summary>The number of independent effects tested together: 1 for a t contrast.</summary>
    public int Rank => Weights.Length;

    /// <summary>The degrees of freedom of the noise.</summary>
    public int DegreesOfFreedom => Fit.DegreesOfFreedom;

    /// <summary>The standard normal score with the same upper tail as t or F. Always finite.</summary>
    public VoxelMap Z { get; }

    /// <summary>Student's t; null for an F contrast.</summary>
    public VoxelMap? T { get; }

    /// <summary>The contrast's value in the scanner's units; null for an F contrast.</summary>
    public VoxelMap? Effect { get; }

    /// <summary>Fisher's F; the square of t for a t contrast.</summary>
    public VoxelMap F => new(Mask, f);

    /// <summary>
    /// The log of the maximised likelihood with the effect over that without it (Ou et al. 2010, Eq. 6). It is never
    /// negative, whatever the effect's sign.
    /// </summary>
    public VoxelMap LogLikelihoodRatio =>
        F.Map(value => Fit.Projection.Basis.ScanCount / 2.0 * Math.Log(1 + value * Rank / DegreesOfFreedom));

    // Each tested effect as weights on the fit's coordinates.
    internal double[][] Weights { get; }

    private float[] Effects(double[] weights)
    {
        var sums = new double[Mask.Count];
        for (int k = 0; k < weights.Length; k++)
        {
            Add(Fit.Coordinates[k], weights[k]);
        }

        foreach (var (scan, constant) in Fit.Projection.Baselines)
        {
            double weight = DesignBasis.Dot(weights, constant);
            Add(scan.Span, Math.Abs(weight) > 1e-9 * Math.Sqrt(DesignBasis.Dot(weights, weights)) ? weight : 0);
        }

        return Array.ConvertAll(sums, sum => (float)sum);

        void Add(ReadOnlySpan<float> values, double weight)
        {
            for (int voxel = 0; voxel < sums.Length; voxel++)
            {
                sums[voxel] += weight * values[voxel];
            }
        }
    }

    private float[] FStatistics(float[][] effects)
    {
        var precisions = new double[]?[199];
        var statistics = new float[Mask.Count];
        for (int voxel = 0; voxel < statistics.Length; voxel++)
        {
            double[] precision = precisions[Fit.RhoSteps[voxel] + 99] ??= Precision(Fit.RhoSteps[voxel]);
            double explained = 0;
            for (int entry = 0; entry < precision.Length; entry++)
            {
                explained +=
                    precision[entry] * effects[entry / effects.Length][voxel] * effects[entry % effects.Length][voxel];
            }

            // A perfect fit gives a large finite value, and a voxel that never changes gives 0.
            double noise = Math.Max(Fit.ResidualSquares[voxel], 1e-14 * explained) / DegreesOfFreedom;
            statistics[voxel] = explained > 0 ? (float)(explained / Rank / noise) : 0;
        }

        return statistics;
    }

    private double[] Precision(int step)
    {
        double[][] solved = Array.ConvertAll(Weights, weights => Fit.Whitened.Solve(step, weights));
        return Matrix<double>.Build.Dense(Rank, Rank, (i, j) => DesignBasis.Dot(Weights[i], solved[j]))
            .Inverse()
            .ToRowMajorArray();
    }
}
