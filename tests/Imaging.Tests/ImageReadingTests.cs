using System.Text.Json.Nodes;

namespace FmriBayes.Imaging.Tests;

public sealed class ImageReadingTests : FileTests
{
    private static readonly TestImage Plain = new(4, 3, 2) { Value = index => index };
    private static readonly float[] Ramp = [.. Enumerable.Range(0, 24).Select(index => (float)index)];

    [DataFact]
    public void Every_sample_file_reads_as_nibabel_reads_it()
    {
        JsonObject all = JsonNode.Parse(File.ReadAllText(SharedData.Path("formats/expected.json")))!.AsObject();
        Assert.Equal(7, all.Count);
        foreach (var (name, expected) in all)
        {
            IReadOnlyList<Volume> volumes = Volume.LoadAll(SharedData.Path($"formats/{name}"));
            Grid grid = volumes[0].Grid;
            float[] values = [.. volumes.SelectMany(volume => volume.Values.ToArray())];
            int[] shape = [.. Numbers(expected!["shape"]).Select(size => (int)size), 1];
            int[] probe = [.. Numbers(expected["probe_index"]).Select(place => (int)place), 0];

            Assert.Equal(shape[..4], new[] { grid.SizeX, grid.SizeY, grid.SizeZ, volumes.Count });
            AssertRows([.. expected["affine"]!.AsArray().Take(3).SelectMany(Numbers)], grid);
            Assert.Equal((int)expected["nan_count"]!, values.Count(float.IsNaN));
            Assert.Equal(1, values.Where(float.IsFinite).Sum(value => (double)value) / (double)expected["sum"]!, 1e-6);
            Assert.Equal((double)expected["probe_value"]!, volumes[probe[3]][probe[0], probe[1], probe[2]], 1e-3);
        }

        static IEnumerable<double> Numbers(JsonNode? list) => list!.AsArray().Select(item => (double)item!);
    }

    [DataFact]
    public void Cifti_is_refused_by_name() =>
        Refused(() => Volume.Load(SharedData.Path("formats/row_major.dconn.nii")), "CIFTI");

    [Theory]
    [InlineData("a.nii")]
    [InlineData("a.nii.gz")]
    [InlineData("a.hdr")]
    [InlineData("a.hdr.gz")]
    [InlineData("A.NII.GZ")]
    [InlineData("A.HDR")]
    public void Every_type_byte_order_and_version_gives_the_scaled_values(string name)
    {
        foreach (TestImage image in
            from type in new short[] { 2, 4, 8, 16, 64, 256, 512, 768, 1024, 1280 }
            from variant in Enumerable.Range(0, 4)
            let stored = Plain with { Type = type, BigEndian = variant % 2 == 1, Version = 1 + variant / 2 }
            select stored with { Scale = (0.5, -3) })
        {
            Assert.Equal(Ramp.Select(value => value / 2 - 3), Volume.Load(image.Write(Folder[name])).Values.ToArray());
        }
    }

    [Theory]
    [InlineData(2, 255)]
    [InlineData(256, -128)]
    [InlineData(4, -32768)]
    [InlineData(512, 65535)]
    [InlineData(768, 4e9)]
    [InlineData(1280, 1e19)]
    public void A_type_keeps_its_sign_and_range(short type, double value) => Assert.All(
        Load(new TestImage(8, 8, 2) { Type = type, Value = _ => value }).Values.ToArray(),
        read => Assert.Equal((float)value, read));

    [Theory]
    [InlineData(0)]
    [InlineData(double.NaN)]
    public void A_slope_of_zero_or_NaN_means_unscaled(double slope) =>
        Assert.Equal(Ramp, Load(Plain with { Scale = (slope, 7) }).Values.ToArray());

    [Fact]
    public void A_pair_opens_by_either_name()
    {
        Plain.Write(Folder["a.hdr"]);
        Assert.Equal(Ramp, Volume.Load(Folder["a.img"]).Values.ToArray());
        File.Delete(Folder["a.img"]);
        Refused(() => Volume.Load(Folder["a.hdr"]), ".img file", "missing");
    }

    [Fact]
    public void Trailing_dimensions_of_one_are_dropped() =>
        Assert.Equal(Ramp, Load(Plain with { Shape = [4, 3, 2, 1, 1, 1] }).Values.ToArray());

    [Fact]
    public void A_qform_alone_places_the_image()
    {
        // A quarter turn about z, with the third axis mirrored.
        Grid grid = Load(Plain with
        {
            Codes = (1, 0),
            PixDim = [-1, 2, 3, 4],
            Quaternion = [0, 0, Math.Sqrt(0.5), 10, 20, 30],
        }).Grid;
        AssertRows([0, -3, 0, 10, 2, 0, 0, 20, 0, 0, -4, 30], grid);
    }

    [Fact]
    public void Where_the_forms_disagree_the_sform_is_used_with_a_warning()
    {
        Volume image = Load(Plain with { Codes = (1, 4), Rows = [-2, 0, 0, 5, 0, 2, 0, 0, 0, 0, 2, 0] });
        Assert.Equal(new Point3(3, 0, 0), image.Grid.ToWorld(1, 0, 0));
        Assert.Contains("disagree, even on left and right", Assert.Single(image.Warnings));
    }

    [Fact]
    public void Analyze_takes_the_origin_of_SPM_and_warns_about_left_and_right()
    {
        var image = Volume.Load((Plain with { AnalyzeOrigin = [2, 3, 1], BigEndian = true }).Write(Folder["a.hdr"]));
        Assert.Equal(Ramp, image.Values.ToArray());
        AssertRows([-2, 0, 0, 2, 0, 2, 0, -4, 0, 0, 2, 0], image.Grid);
        Assert.Contains("left and right", Assert.Single(image.Warnings));
    }

    [Fact]
    public void Metres_become_millimetres() => Assert.Equal(2000, Load(Plain with { Units = 1 }).Grid.VoxelSize.X);

    [Theory]
    [InlineData("lh.func.gii", "<?xml version=\"1.0\"?><GIFTI>", "GIFTI")]
    [InlineData("scan.dcm", "anything", "DICOM")]
    [InlineData("brain.mgz", "anything", "FreeSurfer")]
    [InlineData("a.nii.gz", "version https://git-lfs.github.com/spec/v1", "Git LFS")]
    [InlineData("a.nii", "", "empty")]
    [InlineData("a.nii", "onset\tduration", "not a NIfTI")]
    public void Another_format_is_refused_by_name(string name, string content, string format) =>
        Refused(() => Volume.Load(Text(name, content)), name, format);

    [Fact]
    public void Dicom_and_surface_data_are_known_by_their_content()
    {
        Bytes("series/IM0001", [.. new byte[128], .. "DICM"u8]);
        Refused(() => BoldRun.Load(Folder["series"]), "DICOM");
        Refused(() => Load(new TestImage(10242, 1, 1)), "surface");
    }

    [Theory]
    [InlineData(32, "complex")]
    [InlineData(128, "colours")]
    public void Voxels_that_are_not_real_numbers_are_refused(short type, string kind) =>
        Refused(() => Load(Plain with { Type = type }), kind);

    [Theory]
    [InlineData("a.nii")]
    [InlineData("a.nii.gz")]
    public void A_file_cut_anywhere_in_its_data_is_refused(string name)
    {
        byte[] whole = File.ReadAllBytes(Plain.Write(Folder[name]));

        // Gzip's last bytes only close the stream.
        for (int length = 0; length < whole.Length - (name == "a.nii" ? 0 : 12); length += 3)
        {
            Refused(() => Volume.Load(Bytes(name, whole[..length])), name);
        }
    }

    [Fact]
    public void A_wrong_gzip_checksum_is_refused()
    {
        byte[] packed = TestImage.Gzip(new TestImage(20, 20, 20).Bytes());
        packed[^6] ^= 1;
        Refused(() => Volume.Load(Bytes("a.nii.gz", packed)), "damaged");
    }

    [Fact]
    public void Gzip_in_several_members_or_under_a_plain_name_reads_whole()
    {
        byte[] bytes = Plain.Bytes();
        string path = Bytes("a.nii", [.. TestImage.Gzip(bytes[..400]), .. TestImage.Gzip(bytes[400..])]);
        Assert.Equal(Ramp, Volume.Load(path).Values.ToArray());
    }

    [Theory]
    [InlineData("a.nii", 600, 1000, "cut short")]
    [InlineData("a.nii.gz", 600, 1000, "cut short")]
    [InlineData("a.nii.gz", 30_000, 1, "limit")]
    [InlineData("a.nii", 2, 200_000, "limit")]
    public void A_header_that_claims_too_much_is_refused_before_allocation(string name, int side, int scans, string why)
    {
        string path = new TestImage(side, side, side, scans) { Version = 2, Stored = 100 }.Write(Folder[name]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Refused(() => Volume.LoadAll(path), why);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    private static void AssertRows(double[] expected, Grid grid)
    {
        var (x, y, z, origin) = grid.Affine;
        double[] rows = [x.X, y.X, z.X, origin.X, x.Y, y.Y, z.Y, origin.Y, x.Z, y.Z, z.Z, origin.Z];
        Assert.Equal(expected, rows, (a, b) => Math.Abs(a - b) < 1e-4);
    }

    private Volume Load(TestImage image) => Volume.Load(image.Write(Folder["image.nii"]));
}
