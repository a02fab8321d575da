using FmriBayes.Imaging;

namespace FmriBayes.Cli.Tests;

/// <summary>Bad input gets exit 2 and one message, and leaves nothing behind.</summary>
public sealed class BadInputTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly string[] detect;

    public BadInputTests() => detect = SmallScan.Detect(folder);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("--smooth 2,5", "--smooth takes a plain number")]
    [InlineData("--smooth -1", "smoothing width")]
    [InlineData("--tr NaN", "--tr takes a plain number")]
    [InlineData("--tr 2000", "plausible")]
    [InlineData("--tr", "--tr")]
    [InlineData("--threads -1", "--threads takes a whole number")]
    [InlineData("--hrf canonical", "one of spm, glover, fir")]
    [InlineData("--fdr 5", "between 0 and 1")]
    [InlineData("--fdr 0.05 --fwe 0.05", "only one of")]
    [InlineData("--fwe 0.05 --fwe 0.01", "--fwe")]
    [InlineData("--smoth 6", "'--smoth' is not known")]
    [InlineData("--confound-columns csf --smoth 6", "'--smoth' is not known")]
    [InlineData("--confound-columns csf", "no confounds file")]
    [InlineData("--confounds a b", "one for each run")]
    [InlineData("--solver icm", "cannot honour --solver")]
    [InlineData("--null-maps 9", "cannot honour --null-maps")]
    [InlineData("--fir-bins 9", "--hrf spm cannot honour --fir-bins")]
    [InlineData("--drift none --drift-cutoff 100", "cannot honour --drift-cutoff")]
    [InlineData("--zmap z.nii", "--zmap cannot honour --bold")]
    [InlineData("--mask absent.nii", "absent.nii: there is no such file")]
    public void A_bad_option_is_named(string options, string message) => Refused(options.Split(' '), message);

    [Theory]
    [InlineData]
    [InlineData("--out", "", "--zmap", "z.nii")]
    [InlineData("--zmap", "")]
    [InlineData("--bold", "", "--events", "")]
    [InlineData("--bold", "a.nii")]
    public void An_empty_or_missing_path_is_refused(params string[] options) =>
        Outcome.Of(["detect", .. options, .. options is ["--out", ..] ? [] : new[] { "--out", folder["out"] }])
            .IsRefused();

    [Fact]
    public void A_missing_or_cut_file_is_named()
    {
        File.WriteAllBytes(folder["bold.nii.gz"], File.ReadAllBytes(folder["bold.nii.gz"])[..20_000]);
        Refused([], "bold.nii.gz", "cut short");
        File.Delete(folder["bold.nii.gz"]);
        Refused([], "bold.nii.gz", "no such file");
    }

    [Fact]
    public void Runs_on_different_grids_or_one_run_twice_are_refused()
    {
        SmallScan.Write(folder["other.nii"], null, grid: Grid.Centered(12, 12, 5, 3));
        Refused(["--bold", folder["other.nii"], "--events", folder["events.tsv"]], "12x12x5", "12x12x6");
        Refused(["--bold", folder["bold.nii.gz"], "--events", folder["events.tsv"]], "given twice");
    }

    [Fact]
    public void A_scan_without_a_repetition_time_is_refused()
    {
        Volume.SaveAll(folder["bold.nii.gz"], Volume.LoadAll(folder["bold.nii.gz"]));
        Refused([], "repetition time", "--tr");
    }

    [Fact]
    public void An_unknown_condition_or_no_contrast_lists_the_conditions()
    {
        Outcome.Of([.. detect[..^1], "face - cat"]).IsRefused("no condition 'cat'", "face, house");
        Outcome.Of(detect[..^2]).IsRefused("Name a contrast", "face, house");
    }

    [Fact]
    public void A_contrast_that_cannot_be_estimated_is_refused()
    {
        EventsFile.Write(folder["events.tsv"], [new("face", 10, 60), new("house", 10, 60)]);
        Refused([], "cannot be estimated");
    }

    [Fact]
    public void An_empty_mask_is_refused()
    {
        Mask.Where(SmallScan.Grid, (_, _, _) => false).Save(folder["empty.nii"]);
        Refused(["--mask", folder["empty.nii"]], "empty.nii", "mask is empty");
    }

    [Fact]
    public void A_file_in_place_of_the_output_folder_is_refused()
    {
        File.WriteAllText(folder["out"], "mine");
        Refused([], "this is a file");
    }

    private void Refused(string[] options, params string[] words)
    {
        Outcome.Of([.. detect, .. options]).IsRefused(words);
        Assert.False(Directory.Exists(folder["out"]));
    }
}
