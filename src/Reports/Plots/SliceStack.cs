using FmriBayes.Imaging;

namespace FmriBayes.Reports;

/// <summary>
/// A grid seen as upright slices. Each voxel axis is matched with the anatomical axis nearest to it and reversed where
/// needed, so voxels are shown as stored and never resampled.
/// </summary>
internal sealed class SliceStack
{
    private readonly Grid grid;
    private readonly Run across, down, through;

    public SliceStack(Grid grid, SliceView? view)
    {
        this.grid = grid;
        Run[] runs = AnatomicalRuns(grid);
        View = view ?? (runs[2].Count > 1 && runs[1].Count == 1 ? SliceView.Coronal
            : runs[2].Count > 1 && runs[0].Count == 1 ? SliceView.Sagittal
            : SliceView.Axial);
        (across, down, through) = View switch
        {
            SliceView.Axial => (runs[0], runs[1].Reversed(), runs[2]),
            SliceView.Coronal => (runs[0], runs[2].Reversed(), runs[1]),
            _ => (runs[1], runs[2].Reversed(), runs[0]),
        };
    }

    public SliceView View { get; }

    public int Columns => across.Count;

    public int Rows => down.Count;

    public int SliceCount => through.Count;

    public double ColumnWidth => across.Millimetres;

    public double RowHeight => down.Millimetres;

    private int Normal => 2 - (int)View;

    /// <summary>The place in the grid's storage order of a pixel, with row 0 at the top.</summary>
    public int IndexOf(int column, int row, int slice) =>
        across.Offset(column) + down.Offset(row) + through.Offset(slice);

    public Point3 WorldOf(int column, int row, int slice)
    {
        var (x, y, z) = grid.PositionOf(IndexOf(column, row, slice));
        return grid.ToWorld(x, y, z);
    }

    /// <summary>The millimetre coordinate of a slice's middle.</summary>
    public double Level(int slice) =>
        (Part(WorldOf(0, 0, slice), Normal) + Part(WorldOf(Columns - 1, Rows - 1, slice), Normal)) / 2;

    public int SliceNearest(double level)
    {
        int nearest = Enumerable.Range(0, SliceCount).MinBy(slice => Math.Abs(Level(slice) - level));
        return Math.Abs(Level(nearest) - level) <= through.Millimetres ? nearest : throw new InputException(
            FormattableString.Invariant(
                $"No slice is at {"xyz"[Normal]} = {level} mm, only {Level(0):0.#} to {Level(SliceCount - 1):0.#}."));
    }

    /// <summary>Such as "z = 12"; an oblique slice has no one coordinate, and says so with "≈".</summary>
    public string Name(int slice)
    {
        double corner = Part(WorldOf(0, 0, slice), Normal), other = Part(WorldOf(0, Rows - 1, slice), Normal);
        double tilt = Math.Max(Math.Abs(corner - Level(slice)), Math.Abs(other - Level(slice)));
        return FormattableString.Invariant(
            $"{"xyz"[Normal]} {(tilt > 0.5 ? '≈' : '=')} {Math.Round(Level(slice), 1) + 0:0.#}").Replace('-', '−');
    }

    private static Run[] AnatomicalRuns(Grid grid)
    {
        Point3[] steps = [grid.Affine.StepX, grid.Affine.StepY, grid.Affine.StepZ];
        int[] counts = [grid.SizeX, grid.SizeY, grid.SizeZ], strides = [1, grid.SizeX, grid.SizeX * grid.SizeY];
        int[][] orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        int[] best = orders[0];
        foreach (int[] order in orders)
        {
            best = Alignment(order) > Alignment(best) ? order : best;
        }

        return [RunAlong(0), RunAlong(1), RunAlong(2)];

        double Alignment(int[] order) => Cosine(order[0], 0) + Cosine(order[1], 1) + Cosine(order[2], 2);

        double Cosine(int axis, int world) => Math.Abs(Part(steps[axis], world)) / steps[axis].Length;

        Run RunAlong(int world) => new(
            counts[best[world]], strides[best[world]], steps[best[world]].Length, Part(steps[best[world]], world) < 0);
    }

    private static double Part(Point3 point, int axis) => axis == 0 ? point.X : axis == 1 ? point.Y : point.Z;

    private sealed record Run(int Count, int Stride, double Millimetres, bool Backward)
    {
        public Run Reversed() => this with { Backward = !Backward };

        public int Offset(int step) => Stride * (Backward ? Count - 1 - step : step);
    }
}
