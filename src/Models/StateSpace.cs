namespace FmriBayes.Models;

/// <summary>
/// The named states of a site. A product of spaces gives a site several attributes at once, such as activation and
/// tissue; the last attribute changes fastest.
/// </summary>
public sealed class StateSpace
{
    private readonly string[] names;
    private readonly StateSpace[] parts;

    /// <summary>A space of two or more states, numbered in the order given.</summary>
    public StateSpace(params IEnumerable<string> names)
        : this([.. names], null)
    {
    }

    private StateSpace(string[] names, StateSpace[]? parts)
    {
        if (names.Length < 2 || names.Distinct().Count() != names.Length)
        {
            throw new ModelException($"A site needs two or more distinct states, not [{string.Join(", ", names)}].");
        }

        (this.names, this.parts) = (names, parts ?? [this]);
    }

    /// <summary>The names; a product's are its attributes' joined by "/".</summary>
    public IReadOnlyList<string> Names => names;

    /// <summary>The number of states.</summary>
    public int Count => names.Length;

    /// <summary>States named "0", "1" and so on.</summary>
    public static StateSpace Numbered(int count) =>
        new(Enumerable.Range(0, Math.Max(0, count)).Select(state => FormattableString.Invariant($"{state}")));

    /// <summary>Every combination of a state of <paramref name="a"/> with one of <paramref name="b"/>.</summary>
    public static StateSpace operator *(StateSpace a, StateSpace b) => a.parts.Intersect(b.parts).Any()
        ? throw new ModelException("A product needs a separate StateSpace for each attribute.")
        : new([.. from first in a.names from second in b.names select $"{first}/{second}"], [.. a.parts, .. b.parts]);

    /// <summary>The value that one attribute takes in a joint state.</summary>
    public int Project(int state, StateSpace attribute)
    {
        for (int part = parts.Length - 1; part >= 0; state /= parts[part--].Count)
        {
            if (parts[part] == attribute)
            {
                return state % attribute.Count;
            }
        }

        throw new ModelException($"[{attribute}] is not one of the spaces that were multiplied to give [{this}].");
    }

    /// <summary>The state with this name, or all joint states in which an attribute has it.</summary>
    public int[] Matching(string name)
    {
        int[] states = [.. Enumerable.Range(0, Count).Where(state =>
            names[state] == name || parts.Any(part => part.names[Project(state, part)] == name))];
        return states.Length > 0 ? states : throw new ModelException($"No state is called '{name}'; they are {this}.");
    }

    /// <inheritdoc/>
    public override string ToString() => string.Join(", ", names);
}
