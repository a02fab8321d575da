namespace FmriBayes.Imaging.Tests;

public sealed class WritingTests : FileTests
{
    [Theory]
    [InlineData(0, 4)]
    [InlineData(1, 0)]
    [InlineData(1, 3)]
    [InlineData(0, 0)]
    public void An_output_keeps_the_codes_and_both_forms_of_its_input(short qform, short sform)
    {
        var input = new TestImage(4, 3, 2) { Codes = (qform, sform), Quaternion = [0.5, 0.5, -0.5, 7, 8, 9] };
        Volume.Load(input.Write(Folder["in.nii"])).Save(Folder["out.nii"]);

        byte[] given = input.Bytes(), written = File.ReadAllBytes(Folder["out.nii"]);
        Assert.Equal(given[252..256], written[252..256]);
        Assert.Equal(given[352..], written[352..]);
        Assert.True(qform == 0 || Reals(given, 256, 6).SequenceEqual(Reals(written, 256, 6)));
        Assert.True(sform == 0 || Reals(given, 280, 12).SequenceEqual(Reals(written, 280, 12)));
    }

    [Fact]
    public void Any_rotation_survives_being_written_as_a_qform()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 200; trial++)
        {
            double[] turn =
                [.. Enumerable.Range(0, 4).Select(_ => trial < 50 ? random.Next(-1, 2) : random.NextDouble() - 0.5)];
            double norm = Math.Max(1e-9, Math.Sqrt(turn.Sum(part => part * part)));
            var input = Volume.Load(new TestImage(4, 3, 2)
            {
                Codes = (1, 0),
                PixDim = [trial % 2 * 2 - 1, 2, 3, 4],
                Quaternion = [.. turn[1..].Select(part => part / norm), 7, 8, 9],
            }.Write(Folder["in.nii"]));
            input.Save(Folder["out.nii"]);
            Assert.True(input.Grid.Matches(Volume.Load(Folder["out.nii"]).Grid), $"Trial {trial}");
        }
    }

    [Theory]
    [InlineData(255, 2)]
    [InlineData(-1, 4)]
    [InlineData(70_000, 8)]
    public void Labels_are_written_unscaled_in_the_smallest_integer_type(float label, short type)
    {
        new Volume(Grid.Centered(2, 1, 1), new[] { 1, label }).SaveLabels(Folder["a.nii"]);
        byte[] written = File.ReadAllBytes(Folder["a.nii"]);
        Assert.Equal(type, BitConverter.ToInt16(written, 70));
        Assert.Equal([1, 0], Reals(written, 112, 2));
        Assert.Equal([1, label], Volume.Load(Folder["a.nii"]).Values.ToArray());
    }

    [Fact]
    public void A_failed_write_leaves_the_earlier_file_and_nothing_else()
    {
        string path = Text("a.tsv", "earlier");
        IEnumerable<object[]> rows = Enumerable.Range(0, 100_000)
            .Select(row => row < 99_999 ? new object[] { row } : throw new IOException("No space left on device"));
        Assert.Throws<IOException>(() => Tsv.Write(path, ["n"], rows));
        Assert.Equal("earlier", File.ReadAllText(Assert.Single(Directory.GetFiles(Folder.Root))));
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("@SUM(A1)", "'@SUM(A1)")]
    [InlineData("-go", "'-go")]
    [InlineData("a,=1", "\"a,=1\"")]
    [InlineData("5\" disc", "\"5\"\" disc\"")]
    public void A_name_stays_text_in_a_spreadsheet_and_reads_back_unchanged(string name, string cell)
    {
        TaskEvent[] events = [new(name, -1.5, 2)];
        EventsFile.Write(Folder["a.tsv"], events);
        Assert.Equal($"onset\tduration\ttrial_type\n-1.5\t2\t{cell}\n", File.ReadAllText(Folder["a.tsv"]));
        Assert.Equal(events, EventsFile.Read(Folder["a.tsv"]));
    }

    private static double[] Reals(byte[] header, int at, int count) =>
        [.. Enumerable.Range(0, count).Select(index => Math.Round(BitConverter.ToSingle(header, at + 4 * index), 5))];
}
