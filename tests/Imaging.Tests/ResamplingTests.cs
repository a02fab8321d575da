namespace FmriBayes.Imaging.Tests;

public sealed class ResamplingTests : FileTests
{
    private static readonly Grid Scan = Grid.Centered(6, 4, 4, 3);

    // Millimetre voxels over the same box, with the axes swapped and one of them reversed.
    private static readonly Grid Fine =
        new(12, 18, 12, new Affine(new(0, 1, 0), new(-1, 0, 0), new(0, 0, 1), new(8.5, -5.5, -5.5)));

    [Fact]
    public void A_mask_in_another_orientation_and_resolution_is_resampled_with_a_note()
    {
        var mask = Mask.Load(Save("mask.nii", Fine, place => place is { X: > 1, Y: < -2 } ? 1 : 0), Scan, Warnings);
        Assert.Equal(Mask.Where(Scan, (x, y, _) => x >= 3 && y == 0).Voxels.ToArray(), mask.Voxels.ToArray());
        Assert.Contains("resampled", Assert.Single(Warnings));
    }

    [Fact]
    public void An_image_in_another_space_is_refused_with_both_grids()
    {
        Grid far = Fine with { Affine = Fine.Affine with { Origin = new(90, 0, 0) } };
        Grid template = Scan with { SformCode = 4 };
        Refused(() => Mask.Load(Save("far.nii", far, _ => 1), Scan), far.ToString(), Scan.ToString());
        Refused(() => Anatomy.LoadLabels(Folder["far.nii"], Mask.Full(Scan)), "another space");
        Refused(() => Mask.Load(Save("own.nii", Fine with { SformCode = 1 }, _ => 1), template), "scanner", "template");
    }

    [Fact]
    public void An_empty_mask_is_refused() => Refused(() => Mask.Load(Save("mask.nii", Scan, _ => 0)), "empty");

    [Theory]
    [InlineData(1)]
    [InlineData(255)]
    public void Probability_maps_on_either_scale_give_partial_volumes(double full)
    {
        string gray = Save("gray.nii", Fine, place => place.X > 1 ? full : 0);
        string white = Save("white.nii", Fine, place => place.X is > -3 and < 1 ? full : 0);
        AssertFractions(Anatomy.Load(gray, white, Mask.Full(Scan)));
    }

    [Theory]
    [InlineData(1, 2, false)]
    [InlineData(9, 2, false)]
    [InlineData(42, 41, true)]
    public void Labels_give_partial_volumes_by_the_codes_of_BIDS_or_those_named(int gray, int white, bool named)
    {
        string path = Save("dseg.nii", Fine, place => place.X > 1 ? gray : place.X > -3 ? white : 3);
        AssertFractions(Anatomy.LoadLabels(path, Mask.Full(Scan), named ? new([gray], [white]) : null));
    }

    [Fact]
    public void Anatomy_of_the_wrong_kind_is_refused()
    {
        var mask = Mask.Full(Scan);
        string labels = Save("aseg.nii", Fine, place => place.X > 0 ? 42 : 2), map = Save("p.nii", Fine, _ => 0.8);
        Refused(() => Anatomy.LoadLabels(labels, mask), "code 42", "--gray-labels");
        Refused(() => Anatomy.LoadLabels(map, mask), "not a label");
        Refused(() => Anatomy.Load(labels, map, mask), "not a probability map");
        Refused(() => Anatomy.Load(map, map, mask), "well over 1");
    }

    [Fact]
    public void Partial_volume_on_a_tilted_grid_gives_a_ramp_its_value_at_each_centre()
    {
        var (sin, cos) = Math.SinCos(0.4);
        var tilted = new Grid(3, 3, 2, new Affine(
            2 * new Point3(cos, sin, 0), 2 * new Point3(-sin, cos, 0), new(0, 0, 2.5), new(-1, -2.3, -1)));
        var ramp = Volume.Load(Save("ramp.nii", Fine, place => place.X + 2 * place.Y - place.Z));
        VoxelMap means = Resampling.PartialVolume(ramp, Mask.Full(tilted));
        Assert.All(Enumerable.Range(0, means.Count), voxel =>
        {
            Point3 place = World(tilted, voxel);
            Assert.Equal(place.X + 2 * place.Y - place.Z, means[voxel], 0.1);
        });
    }

    [Fact]
    public void Smoothing_halves_an_impulse_at_half_its_width_in_millimetres_along_each_axis()
    {
        var grid = new Grid(41, 21, 15, new Affine(new(1, 0, 0), new(0, 2, 0), new(0, 0, 4), default));
        Volume smooth = Smoothing.Gaussian(Mask.Where(grid, (x, y, z) => (x, y, z) == (20, 10, 7)).ToVolume(), 8);
        Assert.All(
            [smooth[24, 10, 7], smooth[20, 8, 7], smooth[20, 10, 8]],
            value => Assert.Equal(0.5, value / smooth[20, 10, 7], 1e-4));
    }

    [Fact]
    public void A_z_map_loses_its_zeros_and_NaN_and_is_doubted_if_it_looks_thresholded()
    {
        string path = Save("z.nii", Fine, place => place.X < 0 ? 0 : place.Y < 0 ? double.NaN : 4);
        Assert.Equal(Fine.VoxelCount / 4, ZMap.Load(path, warnings: Warnings).Count);
        Assert.Contains("thresholded", Assert.Single(Warnings));
    }

    private static void AssertFractions(Anatomy anatomy)
    {
        Assert.Equal([0, 0, 0, 0.6667, 1, 1], anatomy.Gray.Take(6).Select(share => Math.Round(share, 4)));
        Assert.Equal([0, 0, 1, 0.3333, 0, 0], anatomy.White.Take(6).Select(share => Math.Round(share, 4)));
    }

    private static Point3 World(Grid grid, int index)
    {
        var (x, y, z) = grid.PositionOf(index);
        return grid.ToWorld(x, y, z);
    }

    private string Save(string name, Grid grid, Func<Point3, double> value)
    {
        VoxelMap.Create(Mask.Full(grid), voxel => value(World(grid, voxel))).Save(Folder[name]);
        return Folder[name];
    }
}
