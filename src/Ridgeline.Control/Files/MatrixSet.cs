namespace Ridgeline.Control.Files;

/// <summary>Named matrices, from a JSON object or a data file alike.</summary>
/// <param name="Find">The matrix with a name, or null if it is absent or empty.</param>
/// <param name="Missing">Makes the error for a matrix that must be there.</param>
internal sealed record MatrixSet(Func<string, SourceMatrix?> Find, Func<string, InputException> Missing)
{
    /// <summary>The names of all its variables, matrices or not.</summary>
    public IEnumerable<string> Names { get; private init; } = [];

    public static MatrixSet Of(InputNode node)
    {
        return new MatrixSet(Find, name => node.Error($"the key '{name}' is missing or empty."))
        {
            Names = node.Members.Select(member => member.Key!),
        };

        SourceMatrix? Find(string name)
        {
            if (node.Optional(name) is not { } value)
                return null;
            return NonEmpty(SourceMatrix.Read(value));
        }
    }

    /// <summary>
    /// The file's top level if it has one of the <paramref name="marks"/>, or else the one struct that has.
    /// </summary>
    public static MatrixSet Of(List<StoredArray> arrays, string path, string? structName, params string[] marks)
    {
        string prefix = FindPrefix(arrays, path, structName, marks);

        // Where the file has "A", an unrelated "d" or "c1" must not pass for one of the plant's matrices.
        bool hasExactMark = arrays.Any(array => marks.Any(mark => array.Name == prefix + mark));
        StringComparison comparison = hasExactMark ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        IEnumerable<string> names = arrays
            .Where(array => array.Name.StartsWith(prefix, StringComparison.Ordinal))
            .Select(array => array.Name[prefix.Length..]);
        return new MatrixSet(Find, Missing) { Names = names };

        SourceMatrix? Find(string name)
        {
            if (arrays.FindLast(array => array.Name.Equals(prefix + name, comparison)) is not { } found)
                return null;
            return NonEmpty(found.Load(path));
        }

        InputException Missing(string name) =>
            new($"{path}: there is no matrix {prefix}{name}. {MatrixFile.Listing(arrays)}");
    }

    /// <summary>Whether a variable is the one that marks a set, in the named struct or else anywhere.</summary>
    public static bool HasMark(StoredArray array, string? structName, string mark) =>
        structName is null
            ? array.Name.Split('.')[^1].Equals(mark, StringComparison.OrdinalIgnoreCase)
            : array.Name.Equals($"{structName}.{mark}", StringComparison.OrdinalIgnoreCase);

    public SourceMatrix Require(string name) => Find(name) ?? throw Missing(name);

    // A struct's fields are listed as "struct.field". The prefix is "struct.", or empty for the top level.
    private static string FindPrefix(List<StoredArray> arrays, string path, string? structName, string[] marks)
    {
        string[] prefixes =
        [
            .. arrays
                .Where(array => marks.Contains(array.Name.Split('.')[^1], StringComparer.OrdinalIgnoreCase))
                .Select(array => array.Name[..(array.Name.LastIndexOf('.') + 1)])
                .Distinct(),
        ];
        IEnumerable<string> structs = prefixes.Where(prefix => prefix != "").Select(prefix => prefix.TrimEnd('.'));
        if (structName is not null)
        {
            if (!prefixes.Contains(structName + "."))
                throw new InputException($"{path}: {Spelling.Unknown("struct", structName, structs)}");
            return structName + ".";
        }

        if (prefixes.Contains(""))
            return "";
        if (prefixes is [var only])
            return only;
        if (prefixes.Length > 1)
        {
            throw new InputException(
                $"{path}: several structs could be meant ({string.Join(", ", structs)}). "
                    + "Choose one with --variable, or with \"variable\" beside \"file\"."
            );
        }
        if (arrays.Find(array => array.ClassName is not null) is { } found)
            throw ObjectError(found, path);
        return "";
    }

    private static SourceMatrix? NonEmpty(SourceMatrix matrix)
    {
        if (matrix.Values.RowCount == 0 || matrix.Values.ColumnCount == 0)
            return null;
        return matrix;
    }

    private static InputException ObjectError(StoredArray found, string path)
    {
        string name = Spelling.Shorten(found.Name);
        return new InputException(
            $"{path}: {name} is an object of class '{Spelling.Shorten(found.ClassName!)}', "
                + "which cannot be read from this file, or for this use. Save its matrices instead: "
                + $"[A, B, C, D] = ssdata({name}); save('plant.mat', 'A', 'B', 'C', 'D')"
        );
    }
}
