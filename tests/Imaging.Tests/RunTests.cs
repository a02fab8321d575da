namespace FmriBayes.Imaging.Tests;

public sealed class RunTests : FileTests
{
    private static readonly TestImage Series = new(4, 4, 4, 10);
    private static readonly RunOptions Timed = new() { RepetitionTime = 2 };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_4D_file_gives_each_voxel_its_time_course(int threads)
    {
        var run = BoldRun.Load(Series.Write(Folder["a.nii.gz"]), options: new() { Threads = threads });
        Assert.Equal(64, run.Mask.Count);
        Assert.Equal(
            Enumerable.Range(0, 10).Select(scan => (float)Series.Value(5 + 64 * scan)), run.Series.TimeCourse(5));
        Assert.Equal(run.Series.TimeCourse(5).Average(), run.MeanImage![1, 1, 0], 1e-3);
    }

    [Fact]
    public void A_folder_is_read_in_natural_order_whatever_else_lies_in_it()
    {
        WriteScans(number => Scan(number).Write(Folder[$"run/scan{number}.{(number % 2 == 0 ? "nii" : "NII")}"]));
        Text("run/._scan1.nii", "a copy that macOS made");
        Text("run/rp_scan1.txt", "0 0 0 0 0 0");
        Assert.Equal(
            Enumerable.Range(101, 12).Select(value => (float)value),
            BoldRun.Load(Folder["run"], options: Timed).Series.TimeCourse(0));
    }

    [Fact]
    public void A_series_that_was_realigned_but_not_resliced_is_refused()
    {
        WriteScans(number => (Scan(number) with { Rows = [2, 0, 0, 0.1 * number, 0, 2, 0, 0, 0, 0, 2, 0] })
            .Write(Folder[$"run/scan{number}.nii"]));
        Refused(() => BoldRun.Load(Folder["run"], options: Timed), "scan2.nii", "realigned but not resliced");
    }

    [Fact]
    public void A_mean_image_among_the_scans_is_refused()
    {
        WriteScans(number => Scan(number).Write(Folder[$"run/scan{number}.nii"]));
        Scan(0).Write(Folder["run/meanscan1.nii"]);
        Refused(() => BoldRun.Load(Folder["run"], options: Timed), "mixes several series", "meanscan1.nii");
    }

    [Fact]
    public void A_gap_in_the_numbers_of_the_scans_is_reported()
    {
        WriteScans(number => Scan(number).Write(Folder[$"run/s7_{number:000}.nii"]));
        Assert.Empty(BoldRun.Load(Folder["run"], options: Timed).Warnings);
        File.Delete(Folder["run/s7_005.nii"]);
        Assert.Contains(
            "s7_004.nii to s7_006.nii", Assert.Single(BoldRun.Load(Folder["run"], options: Timed).Warnings));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    public void NaN_and_constant_voxels_of_any_run_leave_the_mask_of_all_with_a_count(double smoothing)
    {
        string first = (Series with { Value = i => i is 3 or 64 * 8 + 4 ? double.NaN : Series.Value(i) })
            .Write(Folder["a.nii"]);
        string second = (Series with { Value = i => i % 64 == 9 ? 110 : Series.Value(i) }).Write(Folder["b.nii"]);
        IReadOnlyList<BoldRun> runs = BoldRun.LoadAll([new(first), new(second)], new() { Smoothing = smoothing });

        Assert.Equal(Enumerable.Range(0, 64).Except([3, 4, 9]), runs[1].Mask.Voxels.ToArray());
        Assert.Contains("2 voxel(s) with NaN or infinite values and 0 constant", Assert.Single(runs[0].Warnings));
        Assert.Contains("0 voxel(s) with NaN or infinite values and 1 constant", Assert.Single(runs[1].Warnings));

        // Smoothing gives means of the values that exist: a NaN must not darken its neighbours in one scan.
        Assert.All(Enumerable.Range(0, 10).SelectMany(runs[0].Series.Scan), value => Assert.InRange(value, 100, 122));
        Assert.True(smoothing > 0 || runs[1].Series.TimeCourse(60)[2] == Series.Value(63 + 2 * 64));
    }

    [Fact]
    public void Runs_on_different_grids_show_both() => Refused(
        () => BoldRun.LoadAll(
            [new(Series.Write(Folder["a.nii"])), new(new TestImage(4, 4, 5, 10).Write(Folder["b.nii"]))]),
        "4x4x4",
        "4x4x5");

    [Fact]
    public void The_automatic_mask_is_the_head_with_its_holes_filled_and_without_specks()
    {
        var grid = Grid.Centered(20, 20, 20);
        var head = Mask.Where(grid, (x, y, z) => grid.ToWorld(x, y, z).Length < 7);
        var image = new TestImage(20, 20, 20, 6)
        {
            Value = index => index % 7 + (grid.PositionOf(index % 8000) switch
            {
                (10, 10, 10) => 20,
                (1, 1, 1) => 1000,
                var (x, y, z) => head.Contains(x, y, z) ? 1000 : 20,
            }),
        };
        Assert.Equal(head.Voxels.ToArray(), BoldRun.Load(image.Write(Folder["a.nii"])).Mask.Voxels.ToArray());
    }

    [DataFact]
    public void The_automatic_mask_of_the_auditory_scan_is_close_to_that_of_SPM()
    {
        Mask ours = BoldRun.Load(SharedData.Path("auditory/scans"), options: new() { RepetitionTime = 7 }).Mask;
        var theirs = Mask.Load(SharedData.Path("auditory/spm12/mask.nii"));
        int both = ours.Voxels.ToArray().Intersect(theirs.Voxels.ToArray()).Count();
        Assert.InRange(2.0 * both / (ours.Count + theirs.Count), 0.95, 1);
    }

    [Theory]
    [InlineData("2\t1\n14\t1\n25\t1", "1 of 3 events start after the run's end at 20 s")]
    [InlineData("2\t1\n14\t12", "lasts past")]
    [InlineData("1\t1\n3\t1\n5\t1", "not in scans")]
    public void Events_that_do_not_fit_the_run_are_reported(string rows, string warning) =>
        Assert.Contains(warning, Assert.Single(WithEvents(rows).Warnings));

    [Theory]
    [InlineData("0\t1\n7000\t1\n14000\t1", "milliseconds")]
    [InlineData("2\t500\n14\t500", "milliseconds")]
    [InlineData("30\t1\n40\t1", "every event starts after")]
    public void Times_that_cannot_be_seconds_of_this_run_are_refused(string rows, string why) =>
        Refused(() => WithEvents(rows), "events.tsv", why);

    [Fact]
    public void Confounds_of_another_length_name_both_counts() => Refused(
        () => BoldRun.Load(Series.Write(Folder["a.nii"]), confounds: Text("rp.txt", "1 2\n3 4\n5 6\n")),
        "3 rows",
        "10 scans");

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Reading_can_be_cancelled(int threads) => Assert.ThrowsAny<OperationCanceledException>(() =>
        BoldRun.Load(Series.Write(Folder["a.nii"]), options: new() { Threads = threads, Cancellation = new(true) }));

    private static TestImage Scan(int number) => new(4, 4, 4) { Value = _ => 100 + number };

    private static void WriteScans(Action<int> write) => Enumerable.Range(1, 12).ToList().ForEach(write);

    private BoldRun WithEvents(string rows) =>
        BoldRun.Load(Series.Write(Folder["a.nii"]), Text("events.tsv", $"onset\tduration\n{rows}"));
}
