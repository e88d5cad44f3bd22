namespace Ridgeline.Files;

/// <summary>
/// Octave's default format: for each variable, comment lines that give its name, type and size, and then its numbers.
/// The members of a struct, a cell array or an object follow it as blocks of their own.
/// </summary>
internal sealed class OctaveTextReader(Queue<OctaveBlock> blocks)
{
    private const string NameKey = "# name:";

    // Cell arrays and objects may be deeper than the structs that are listed.
    private const int MaxDepth = 4 * MatrixFile.MaxNesting;

    private readonly List<StoredArray> _arrays = [];

    public static bool Recognizes(string text) =>
        text.AsSpan().TrimStart().StartsWith('#') && text.Contains(NameKey, StringComparison.Ordinal);

    public static List<StoredArray> Read(string text)
    {
        Queue<OctaveBlock> blocks = SplitIntoBlocks(text);
        var reader = new OctaveTextReader(blocks);
        while (blocks.Count > 0)
            reader.Add(reader.ReadVariable(depth: 0), prefix: "");
        return reader._arrays;
    }

    private static Queue<OctaveBlock> SplitIntoBlocks(string text)
    {
        Queue<OctaveBlock> blocks = [];
        OctaveBlock? current = null;
        int number = 0;
        foreach (ReadOnlySpan<char> raw in text.AsSpan().EnumerateLines())
        {
            number++;
            ReadOnlySpan<char> line = raw.Trim();
            if (line.StartsWith(NameKey))
            {
                current = new OctaveBlock(line[NameKey.Length..].Trim().ToString(), number);
                blocks.Enqueue(current);
            }
            else if (!line.IsEmpty)
            {
                current?.Add(line);
            }
        }
        return blocks;
    }

    private OctaveValue ReadVariable(int depth)
    {
        if (!blocks.TryDequeue(out OctaveBlock? block))
            throw new InvalidDataException("the last variable is incomplete");
        if (depth > MaxDepth)
            throw new InvalidDataException("its variables are nested too deeply");

        List<OctaveValue> members = [];
        for (long left = CountMembers(block); left > 0; left--)
            members.Add(ReadVariable(depth + 1));
        return new OctaveValue(block, members, () => Describe(block, block.Name));
    }

    private void Add(OctaveValue value, string prefix)
    {
        string name = prefix + value.Block.Name;
        if (value.Block.Type != "scalar struct")
        {
            _arrays.Add(Describe(value.Block, name) with { Contents = value });
            return;
        }
        foreach (OctaveValue member in value.Members)
            Add(member, name + ".");
    }

    private static long CountMembers(OctaveBlock block) =>
        block.Type switch
        {
            "scalar struct" or "struct" or "class" => block.Count("length"),

            // These are the variables that it has captured.
            "function handle" when block.Has("length") => block.Count("length"),
            "cell" when block.Has("rows") => block.Count("rows") * block.Count("columns"),
            "cell" => (long)block.Numbers.Aggregate(1.0, (product, side) => product * side),
            _ => 0,
        };

    private static StoredArray Describe(OctaveBlock block, string name)
    {
        string type = block.Type;
        if (type == "class")
            return StoredArray.Object(name, block.Text("classname", absent: "unknown"));
        if (type.Contains("complex", StringComparison.Ordinal))
            return StoredArray.Complex(name);
        if (type == "bool" || type.EndsWith("scalar", StringComparison.Ordinal))
            return new StoredArray(name, 1, 1, () => [.. block.Numbers]);
        if (type is "range" or "double_range")
            return Range(name, [.. block.Numbers]);
        if (type == "permutation matrix")
            return new StoredArray(name, block.Count("size"), block.Count("size"), () => DecodePermutation(block));
        if (!type.EndsWith("matrix", StringComparison.Ordinal))
            return StoredArray.Unusable(name, $"is of type '{Spelling.Shorten(type)}', not a plain matrix");
        if (block.Has("ndims"))
            return WithListedSize(block, name);

        long rows = block.Count("rows");
        long columns = block.Count("columns");
        return new StoredArray(name, rows, columns, () => Decode(block, rows, columns));
    }

    // This layout starts with the size and runs down the columns.
    private static StoredArray WithListedSize(OctaveBlock block, string name)
    {
        long dimensions = block.Count("ndims");
        if (dimensions != 2)
            return StoredArray.Unusable(name, $"has {dimensions} dimensions, not 2");
        double[] size = [.. block.Numbers.Take(2)];
        return new StoredArray(name, (long)size[0], (long)size[1], () => [.. block.Numbers.Skip(2)]);
    }

    private static double[] Decode(OctaveBlock block, long rows, long columns)
    {
        double[] values = [.. block.Numbers];
        if (block.Type.StartsWith("sparse", StringComparison.Ordinal))
        {
            RequireCount(3 * block.Count("nnz"));
            IEnumerable<Triple> entries = values.Chunk(3).Select(line => new Triple(line[0], line[1], line[2]));
            return DenseEntries.FromTriples(rows, columns, entries);
        }
        if (block.Type == "diagonal matrix")
        {
            RequireCount(Math.Min(rows, columns));
            IEnumerable<Triple> diagonal = values.Select((value, i) => new Triple(i + 1, i + 1, value));
            return DenseEntries.FromTriples(rows, columns, diagonal);
        }
        RequireCount(rows * columns);
        return DenseEntries.FromRows(rows, columns, values);

        void RequireCount(long count)
        {
            if (values.Length == count)
                return;
            throw new InvalidDataException(
                $"the variable at line {block.Line} does not have as many numbers as its size says"
            );
        }
    }

    // It lists the row of the one in each column, or the other way round.
    private static double[] DecodePermutation(OctaveBlock block)
    {
        bool listsRows = block.Text("orient", absent: "c") == "c";
        IEnumerable<Triple> ones = block.Numbers.Select(
            (place, k) => listsRows ? new Triple(place, k + 1, 1) : new Triple(k + 1, place, 1)
        );
        return DenseEntries.FromTriples(block.Count("size"), block.Count("size"), ones);
    }

    private static StoredArray Range(string name, double[] range)
    {
        // Keeps the last entry when rounding leaves the number of steps just short of a whole one.
        const double Slack = 1e-10;
        double first = range[0];
        double last = range[1];
        double step = range[2];
        // A constant row, such as Octave 6 makes of ones(1, n), has its length in place of its last entry.
        long count = (long)last;
        if (step != 0)
            count = (long)Math.Max(0, Math.Floor((last - first) / step + Slack) + 1);
        return new StoredArray(name, 1, count, Decode);

        double[] Decode() => [.. Enumerable.Range(0, (int)count).Select(i => first + i * step)];
    }
}
