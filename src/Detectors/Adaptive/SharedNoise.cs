using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FmriBayes.Models;
using MathNet.Numerics.LinearAlgebra;

namespace FmriBayes.Detectors;

/// <summary>
/// Takes from a voxel's z the noise that its six neighbours predict, by ridge regression on null maps.
/// </summary>
internal sealed class SharedNoise
{
    // Neighbours' noise is itself an estimate, since their activation is uncertain.
    private const double Ridge = 0.3;

    // In smooth maps the signal is as predictable as the noise, and would go with it.
    private const double MostExplained = 0.5;
    private readonly Lattice lattice;
    private readonly float[] weights;

    public SharedNoise(Lattice lattice, IReadOnlyList<float[]> noise)
    {
        this.lattice = lattice;
        int axes = lattice.Directions.Count;
        var gram = Matrix<double>.Build.Dense(axes + 1, axes + 1);
        foreach (float[] map in noise)
        {
            float[][] columns = [.. Enumerable.Range(0, axes).Select(axis => BothSides(map, axis)), map];
            gram.MapIndexedInplace(
                (i, j, sum) => sum + TensorPrimitives.Dot(columns[i], columns[j]) / map.Length / noise.Count,
                Zeros.Include);
        }

        Vector<double> covariances = gram.Column(axes, 0, axes);
        Vector<double> solved =
            (gram.SubMatrix(0, axes, 0, axes) + 2 * Ridge * Matrix<double>.Build.DenseIdentity(axes))
                .Solve(covariances);
        double explained = solved * covariances, kept = explained > MostExplained ? MostExplained / explained : 1;
        weights = [.. solved.Select(weight => (float)(kept * weight))];
        Variance = 1 - kept * explained;
        int edges = Enumerable.Range(0, axes).Sum(axis => lattice.SiteCount - lattice.Forward(axis).Count(-1));
        Correlation = covariances.Sum() * lattice.SiteCount / Math.Max(1, 2 * edges);
    }

    /// <summary>The variance of the noise that is left.</summary>
    public double Variance { get; }

    /// <summary>The mean correlation across an edge.</summary>
    public double Correlation { get; }

    /// <param name="z">A standardised map.</param>
    /// <param name="signal">Each voxel's expected effect; the rest of its z counts as noise, within reason.</param>
    public float[] Discount(float[] z, float[] signal)
    {
        float[] noise = Floats.Clamp(Floats.Subtract(z, signal), 3), rest = [.. z];
        for (int axis = 0; axis < weights.Length; axis++)
        {
            Accumulate(noise, axis, -weights[axis], rest);
        }

        return rest;
    }

    private float[] BothSides(float[] values, int axis)
    {
        var sums = new float[values.Length];
        Accumulate(values, axis, 1, sums);
        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accumulate(float[] values, int axis, float weight, float[] sums)
    {
        ReadOnlySpan<int> next = lattice.Forward(axis), previous = lattice.Backward(axis);
        for (int site = 0; site < sums.Length; site++)
        {
            sums[site] += weight
                * ((next[site] < 0 ? 0 : values[next[site]]) + (previous[site] < 0 ? 0 : values[previous[site]]));
        }
    }
}
