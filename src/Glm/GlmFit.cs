using FmriBayes.Imaging;

namespace FmriBayes.Glm;

/// <summary>A design fitted to every voxel. Ask it for contrasts.</summary>
[TypeFormatterSource]
public sealed class GlmFit
{
    internal GlmFit(IReadOnlyList<BoldRun> runs, Design design, GlmOptions options)
    {
        (Runs, Design, Options) = (runs, design, options);
        var basis = new DesignBasis(design);
        DegreesOfFreedom = basis.ScanCount - basis.Rank;
        if (DegreesOfFreedom < 3 || basis.Rank == 0)
        {
            throw new InputException(
                $"A design of {basis.Rank} independent columns cannot be fitted to {basis.ScanCount} scans. "
                + "Use more scans, or fewer confounds or response bins.");
        }

        (Projection, Whitened) = (new Projection(runs, basis), new WhitenedDesign(basis));
        var sums = new LeastSquares(Projection, options);
        if (Array.FindIndex(sums.Squares, sum => !float.IsFinite(sum)) is >= 0 and int broken)
        {
            throw new InputException($"The time course at voxel {Mask.PositionOf(broken)} is not finite; mask it out.");
        }

        options.Progress?.Report(0.8);
        (Coordinates, ResidualSquares) = (sums.Coordinates, sums.Squares);
        Autocorrelation = options.Noise == NoiseModel.Ar1 ? new Autocorrelation(sums, basis, Mask) : null;
        RhoSteps = Autocorrelation?.Steps ?? new sbyte[Mask.Count];
        if (Autocorrelation is not null)
        {
            Work.Blocks(Mask.Count, 4096, options.Threads, (s, n) => Generalize(sums, s, n), options.Cancellation);
        }

        options.Progress?.Report(1);
    }

    /// <summary>The data.</summary>
    public IReadOnlyList<BoldRun> Runs { get; }

    /// <summary>The design.</summary>
    public Design Design { get; }

    /// <summary>The settings of the fit.</summary>
    public GlmOptions Options { get; }

    /// <summary>The voxels that were fitted.</summary>
    public Mask Mask => Runs[0].Mask;

    /// <summary>The number of scans less the design's rank.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>Each voxel's AR(1) coefficient; 0 under OLS.</summary>
    public VoxelMap Rho => VoxelMap.Create(Mask, voxel => RhoSteps[voxel] / 100.0);

    internal Projection Projection { get; }

    internal WhitenedDesign Whitened { get; }

    internal Autocorrelation? Autocorrelation { get; }

    // The fit's coordinates in the design's basis, less the projection's baselines.
    internal float[][] Coordinates { get; }

    // The sum of squares of the whitened residuals.
    internal float[] ResidualSquares { get; }

    // Each voxel's AR(1) coefficient in hundredths.
    internal sbyte[] RhoSteps { get; }

    internal sbyte[] UsedRhoSteps => field ??= [.. RhoSteps.Distinct()];

    /// <summary>
    /// Tests an expression such as "face - house" or "(a + b) / 2 - c". Several, joined by ";", are tested together by
    /// F. Under a response with several columns a condition stands for their sum, and "F(face)" tests them together.
    /// </summary>
    /// <param name="expression">May be left out where there is one condition.</param>
    public Contrast Contrast(string? expression = null)
    {
        if (string.IsNullOrWhiteSpace(expression) && Design.Conditions.Count != 1)
        {
            throw new InputException(Design.Conditions.Count == 0
                ? "The design has no condition: no event was given."
                : $"Name a contrast, such as \"{Design.Conditions[0]} - {Design.Conditions[1]}\". "
                    + $"The conditions are: {string.Join(", ", Design.Conditions)}.");
        }

        expression = string.IsNullOrWhiteSpace(expression) ? Design.Conditions[0] : expression;
        return new Contrast(this, expression, ContrastParser.Parse(expression, Design));
    }

    /// <summary>What the design leaves unexplained, run by run, not whitened.</summary>
    public IReadOnlyList<VoxelSeries> Residuals()
    {
        float[][] scans = [.. Enumerable.Range(0, Projection.Basis.ScanCount).Select(_ => new float[Mask.Count])];
        ForEachResidualBlock(Options.Threads, (first, count, block) =>
        {
            for (int scan = 0; scan < scans.Length; scan++)
            {
                block[scan][..count].CopyTo(scans[scan].AsSpan(first));
            }
        }, default);
        var all = new VoxelSeries(Mask, scans);
        return [.. Design.ScanCounts.Select((count, run) => all.Slice(Design.ScanCounts.Take(run).Sum(), count))];
    }

    internal void ForEachResidualBlock(int threads, Action<int, int, ScanBlock> body, CancellationToken cancellation) =>
        Projection.ForEachBlock(threads, (first, count, data, coordinates) =>
        {
            for (int k = 0; k < Coordinates.Length; k++)
            {
                Coordinates[k].AsSpan(first, count).CopyTo(coordinates[k]);
            }

            Projection.Remove(data, coordinates);
            body(first, count, data);
        }, cancellation);

    // With Q = WᵀW and s = UᵀQr, the generalised fit moves the coordinates by G⁻¹s and leaves rᵀQr − sᵀG⁻¹s.
    private void Generalize(LeastSquares sums, int start, int length)
    {
        double[][] u = Projection.Basis.Vectors;
        var s = new double[u.Length];
        for (int voxel = start; voxel < start + length; voxel++)
        {
            double rho = RhoSteps[voxel] / 100.0;
            double squares = (1 + rho * rho) * sums.Squares[voxel] - 2 * rho * sums.LagProducts[voxel];
            for (int k = 0; k < s.Length; k++)
            {
                s[k] = -rho * sums.LaggedCoordinates[k][voxel];
            }

            for (int edge = 0; edge < sums.EdgeScans.Length; edge++)
            {
                double scaled = rho * sums.EdgeResiduals[edge][voxel];
                squares -= scaled * scaled;
                for (int k = 0; k < s.Length; k++)
                {
                    s[k] -= rho * scaled * u[k][sums.EdgeScans[edge]];
                }
            }

            double[][] inverse = Whitened.Inverse(RhoSteps[voxel]);
            for (int k = 0; k < s.Length; k++)
            {
                double move = DesignBasis.Dot(inverse[k], s);
                Coordinates[k][voxel] += (float)move;
                squares -= move * s[k];
            }

            ResidualSquares[voxel] = (float)Math.Max(0, squares);
        }
    }
}
