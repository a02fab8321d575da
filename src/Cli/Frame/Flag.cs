using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;

namespace FmriBayes.Cli;

/// <summary>Declares options. Numbers are read the same way in every locale, so that 2,5 never becomes 25.</summary>
internal static class Flag
{
    public static Option<string> Out { get; } = new("--out")
    {
        Description = "The folder for the results.",
        HelpName = "DIR",
        Required = true,
    };

    public static Option<int> Seed { get; } = Integer("--seed", "Seeds whatever is random.", 0, int.MinValue);

    public static Option<int> Threads { get; } =
        Integer("--threads", "The most threads to use; 0 is every core. Results do not depend on it.", 0, 0, 4096);

    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    public static Option<string?> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    public static Option<string[]> Texts(string name, string value, string description) =>
        Several(new Option<string[]>(name) { Description = description, HelpName = value });

    /// <summary>A file or folder that is read. run.json lists it, and no result may replace it.</summary>
    public static Option<string?> Input(string name, string description, string value = "FILE") =>
        new InputOption<string?>(name) { Description = description, HelpName = value };

    /// <inheritdoc cref="Input"/>
    public static Option<string[]> Inputs(string name, string description, string value = "FILE") =>
        Several(new InputOption<string[]>(name) { Description = description, HelpName = value });

    /// <summary>One of some words; the first is the default.</summary>
    public static Option<string> Choice(string name, string description, params string[] words) => new(name)
    {
        Description = description,
        HelpName = string.Join('|', words),
        DefaultValueFactory = _ => words[0],
        CustomParser = result => OneOf(result, words),
    };

    /// <summary>A finite number that may be left out.</summary>
    public static Option<double?> Number(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value, CustomParser = result => Real(result) };

    /// <summary>A finite number with a default.</summary>
    public static Option<double> Number(string name, string value, string description, double fallback) =>
        new(name)
        {
            Description = description,
            HelpName = value,
            DefaultValueFactory = _ => fallback,
            CustomParser = Real,
        };

    /// <summary>A whole number within bounds; with no <paramref name="fallback"/> it is required.</summary>
    public static Option<int> Integer(
        string name, string description, int? fallback, int least = 1, int most = int.MaxValue) => new(name)
        {
            Description = description,
            HelpName = "N",
            Required = fallback is null,
            DefaultValueFactory = fallback is { } value ? _ => value : null,
            CustomParser = result =>
                int.TryParse(result.Tokens[0].Value, CultureInfo.InvariantCulture, out int number)
                && number >= least && number <= most
                    ? number
                    : Refuse<int>(result, "a whole number"
                        + (least > int.MinValue ? $" from {least}" : "") + (most < int.MaxValue ? $" to {most}" : "")),
        };

    public static string OneOf(ArgumentResult result, string[] words) =>
        words.FirstOrDefault(word => word.Equals(result.Tokens[0].Value, StringComparison.OrdinalIgnoreCase))
            ?? Refuse<string>(result, $"one of {string.Join(", ", words)}");

    private static double Real(ArgumentResult result) =>
        double.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number) ? number : Refuse<double>(result, "a plain number with a decimal point");

    private static Option<string[]> Several(Option<string[]> option)
    {
        option.AllowMultipleArgumentsPerToken = true;
        option.Arity = ArgumentArity.OneOrMore;
        option.Validators.Add(result =>
        {
            // A list takes every word up to the next known option, and so would swallow a misspelt one.
            if (result.Tokens.FirstOrDefault(token => token.Value is ['-', '-', ..]) is { } stray)
            {
                result.AddError($"'{stray.Value}' is not known here.");
            }
        });
        return option;
    }

    private static T Refuse<T>(ArgumentResult result, string wanted)
    {
        string name = (result.Parent as OptionResult)?.Option.Name ?? result.Argument.Name;
        result.AddError($"{name} takes {wanted}, not '{result.Tokens[0].Value}'.");
        return default!;
    }
}

/// <summary>An option whose values are paths to read.</summary>
internal sealed class InputOption<T>(string name) : Option<T>(name);
