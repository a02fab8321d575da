using FmriBayes.Evaluation;
using FmriBayes.Imaging;

namespace FmriBayes.Cli.Tests;

public sealed class ShardTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly Awkward experiment = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(9)]
    public void Shards_merge_to_the_numbers_of_one_run_bit_for_bit(int count)
    {
        Enumerable.Range(1, count).Reverse().ToList().ForEach(number => Run($"{number}/{count}"));
        Assert.Equal(Bits(experiment.RunTasks([.. Enumerable.Range(0, 7)], threads: 1)), Bits(Merge()));

        static IEnumerable<long[]> Bits(IEnumerable<double[]> tasks) =>
            tasks.Select(numbers => Array.ConvertAll(numbers, BitConverter.DoubleToInt64Bits));
    }

    [Fact]
    public void A_finished_shard_is_run_again_only_if_its_settings_change()
    {
        Run("2/3");
        Run("2/3");
        Assert.Equal(2, experiment.Calls);
        Run("2/3", seed: "1");
        Assert.Equal(4, experiment.Calls);
    }

    [Fact]
    public void Missing_foreign_or_damaged_shards_are_not_merged()
    {
        Refused("no shards");
        Run("2/3");
        Refused("have not finished: 1, 3");
        Run("1/3");
        Run("3/3", seed: "1");
        Refused("3-of-3.json: it differs from this command in its settings");
        File.WriteAllText(folder["shards/3-of-3.json"], "{");
        Refused("damaged");
        Run("1/2");
        Refused("different counts");

        void Refused(string why) => Assert.Contains(why, Assert.Throws<InputException>(Merge).Message);
    }

    [Theory]
    [InlineData("0/3")]
    [InlineData("4/3")]
    [InlineData("3")]
    public void Shards_count_from_one(string text) => Assert.Throws<InputException>(() => Shard.Parse(text));

    private void Run(string shard, string seed = "0") =>
        Shard.Parse(shard).Run(experiment, CallWith(seed), new Progress<double>());

    private IReadOnlyList<double[]> Merge() => Shard.Merge(experiment, folder.Root, new RunRecord(CallWith("0")));

    private Call CallWith(string seed)
    {
        var call = new Call(
            Tool.Parse(["reproduce", "--seed", seed, "--threads", "1", "--out", folder.Root]),
            new Terminal(TextWriter.Null, TextWriter.Null),
            default);
        call.Get(Flag.Seed);
        return call;
    }

    private sealed class Awkward : Experiment
    {
        public int Calls { get; private set; }

        public override string Name => "awkward";

        public override int TaskCount => 7;

        public override double[] RunTask(int task, CancellationToken cancellation = default)
        {
            Calls++;
            return new[] { task / 3.0, double.NaN, double.NegativeInfinity, -0.0, double.Epsilon, 1e300 / 7 }[..task];
        }

        public override ExperimentResult Summarize(IReadOnlyList<double[]> results) => new(Name, "", []);
    }
}
