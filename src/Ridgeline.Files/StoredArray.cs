using System.Globalization;

namespace Ridgeline.Files;

/// <summary>A variable in a data file. Its entries are decoded only on demand, so that unrelated variables cost little and cannot fail.</summary>
/// <param name="Name">Its name; a struct's fields are named like "P.A".</param>
/// <param name="Rows">Its rows, as the file claims.</param>
/// <param name="Columns">Its columns, as the file claims.</param>
/// <param name="Decode">Gives the entries, column after column, as often as it is called.</param>
internal sealed record StoredArray(string Name, long Rows, long Columns, Func<double[]> Decode)
{
    public const int MaxSide = 4000;

    /// <summary>The most numbers that are decoded for one variable: enough for the largest matrix of a QP.</summary>
    public const int MaxEntries = 6000 * 3000;

    /// <summary>Why it is no real matrix, as the rest of a sentence that starts with its name; null if it is one.</summary>
    public string? Fault { get; init; }

    /// <summary>Set if the file does not say whether it is a row or a column.</summary>
    public bool IsFlat { get; init; }

    /// <summary>The class of a MATLAB or Octave object.</summary>
    public string? ClassName { get; init; }

    /// <summary>The parts of such an object, if the format gives them.</summary>
    public IStoredValue? Contents { get; init; }

    /// <summary>Set if its first row may be a header of column numbers, which only the sizes of other matrices can tell.</summary>
    public bool MayHaveHeader { get; init; }

    public static StoredArray Unusable(string name, string fault) => new(name, 0, 0, () => []) { Fault = fault };

    public static StoredArray Object(string name, string className) =>
        Unusable(name, $"is an object of class '{Spelling.Shorten(className)}', not a matrix") with
        {
            ClassName = className,
        };

    public static StoredArray Complex(string name) =>
        Unusable(name, "has complex entries; only real matrices are supported");

    /// <summary>The entries, column after column, all of which are finite.</summary>
    /// <exception cref="InputException">It is no such matrix. The message names the file and the cause.</exception>
    public double[] FiniteEntries(string path, int maxSide = MaxSide)
    {
        double[] entries = Entries(path, maxSide);
        int bad = Array.FindIndex(entries, entry => !double.IsFinite(entry));
        if (bad >= 0)
            throw EntryError(path, bad, entries[bad], "every number must be finite");
        return entries;
    }

    /// <summary>The entries, column after column, infinities and NaN included.</summary>
    /// <exception cref="InputException">It is no matrix. The message names the file and the cause.</exception>
    public double[] Entries(string path, int maxSide)
    {
        if (Fault is not null)
            throw Error(path, Fault + ".");
        if (Math.Min(Rows, Columns) < 0 || Math.Max(Rows, Columns) > maxSide)
            throw Error(path, $"is {Rows} by {Columns}; the limit is {maxSide} rows or columns.");
        double[] entries = MatrixFile.Guard(path, Decode);
        if (entries.Length != Rows * Columns)
        {
            throw Error(
                path,
                $"should have {Rows} by {Columns} entries, but has {entries.Length}; the file is damaged."
            );
        }
        return entries;
    }

    /// <summary>An error from the rest of a sentence about this variable.</summary>
    public InputException Error(string path, string cause) => new($"{path}: variable {Spelling.Shorten(Name)} {cause}");

    /// <summary>An error about the entry at a place in <see cref="Entries"/>, which breaks a rule.</summary>
    public InputException EntryError(string path, int place, double entry, string rule)
    {
        string shown = entry.ToString(CultureInfo.InvariantCulture);
        return Error(path, $"has {shown} in row {place % Rows + 1}, column {place / Rows + 1}; {rule}.");
    }
}
