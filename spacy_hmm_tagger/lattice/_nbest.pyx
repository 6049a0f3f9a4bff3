"""The beam search for the likeliest label sequences, compiled. nbest.py is the readable version, with the formulas."""

cimport cython
from libc.math cimport INFINITY

from ..tables._memory cimport Buffer, data_of, release, reserve
from ._lattice cimport Lattice, Node, Shape, log_add


cdef struct Weight:
    # One cell that a prefix's paths can be in.
    Py_ssize_t cell
    double forward  # the log of their total weight


cdef struct Extension:
    # A prefix and the next word's label.
    double priority
    int prefix  # its rank at the previous word
    int group  # the label, as a place among this word's


cdef struct Link:
    int prefix  # as in Extension
    int state  # the first of the word's candidates that has the label


cdef inline bint is_worse(const Extension* one, const Extension* other) noexcept nogil:
    if one.priority != other.priority:
        return one.priority < other.priority
    return one.prefix > other.prefix if one.prefix != other.prefix else one.group > other.group


cdef void sift_down(Extension* heap, Py_ssize_t size, Py_ssize_t place, Extension item) noexcept nogil:
    """Puts an item into a heap that has its worst at the root."""
    cdef Py_ssize_t child = 2 * place + 1
    while child < size:
        child += child + 1 < size and is_worse(heap + child + 1, heap + child)
        if not is_worse(heap + child, &item):
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = item


cdef void make_heap(Extension* heap, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t place
    for place in range(size // 2 - 1, -1, -1):
        sift_down(heap, size, place, heap[place])


cdef void sort_heap(Extension* heap, Py_ssize_t size) noexcept nogil:
    """Sorts the heap, with the best first."""
    cdef Extension last
    while size > 1:
        size -= 1
        last, heap[size] = heap[size], heap[0]
        sift_down(heap, size, 0, last)


@cython.final
cdef class Search:
    cdef Lattice lattice
    cdef const int* labels  # [states]
    cdef double scale
    # Of the word in hand:
    cdef Shape shape
    cdef double* steps  # [oldest][middle][current], scaled
    cdef int* groups  # [current]: each candidate's label, as a place among the word's labels
    cdef int* leaders  # [group_count]: the first candidate with each label
    cdef int group_count
    cdef double* ahead  # [oldest][middle][group_count]: a bound on taking that label and all that follows
    # The prefixes that are kept. Prefix p has weights[weight_starts[p]:weight_starts[p + 1]].
    cdef Py_ssize_t prefix_count
    cdef Buffer weights, weight_starts, next_weights, next_weight_starts
    cdef Buffer step_buffer, group_buffer, ahead_buffer, bound_buffer, heap_buffer, link_buffer, link_start_buffer

    def __dealloc__(self):
        release(&self.weights)
        release(&self.weight_starts)
        release(&self.next_weights)
        release(&self.next_weight_starts)
        release(&self.step_buffer)
        release(&self.group_buffer)
        release(&self.ahead_buffer)
        release(&self.bound_buffer)
        release(&self.heap_buffer)
        release(&self.link_buffer)
        release(&self.link_start_buffer)

    cdef void look_ahead(self, Py_ssize_t position, const double* bounds) noexcept nogil:
        """Takes a word in hand. `bounds` are those of its cells."""
        cdef Shape shape = self.lattice.shape_at(position)
        cdef const Node* nodes = self.lattice.nodes + self.lattice.starts[position]
        cdef double* steps = self.steps
        cdef double* ahead = self.ahead
        cdef int _a, b, c, group
        self.shape, self.group_count = shape, 0
        for c in range(shape.current):
            for group in range(self.group_count):
                if self.labels[nodes[self.leaders[group]].state] == self.labels[nodes[c].state]:
                    break
            else:
                group, self.leaders[self.group_count] = self.group_count, c
                self.group_count += 1
            self.groups[c] = group
        self.lattice.fill_steps(position, steps)
        for _a in range(shape.oldest):
            for b in range(shape.middle):
                for group in range(self.group_count):
                    ahead[group] = -INFINITY
                for c in range(shape.current):
                    steps[c] *= self.scale
                    ahead[self.groups[c]] = log_add(ahead[self.groups[c]], steps[c] + bounds[b * shape.current + c])
                steps += shape.current
                ahead += self.group_count

    cdef Py_ssize_t choose(self, Extension* heap, Py_ssize_t width) noexcept nogil:
        """Writes the `width` most promising extensions, best first, and returns how many there are."""
        cdef const Weight* weights = <Weight*>self.weights.data
        cdef const Py_ssize_t* starts = <Py_ssize_t*>self.weight_starts.data
        cdef Py_ssize_t index, size = 0
        cdef int prefix, group
        cdef double term
        cdef Extension item
        for prefix in range(self.prefix_count):
            for group in range(self.group_count):
                item = Extension(-INFINITY, prefix, group)
                for index in range(starts[prefix], starts[prefix + 1]):
                    term = weights[index].forward + self.ahead[weights[index].cell * self.group_count + group]
                    item.priority = log_add(item.priority, term)
                if size == width:
                    if item.priority > heap[0].priority:
                        sift_down(heap, size, 0, item)
                elif item.priority > -INFINITY:
                    heap[size] = item
                    size += 1
                    if size == width:
                        make_heap(heap, size)
        if size < width:
            make_heap(heap, size)
        sort_heap(heap, size)
        return size

    cdef int extend(self, const Extension* chosen, Py_ssize_t count) except -1 nogil:
        """Makes the chosen extensions the prefixes."""
        cdef const Weight* old = <Weight*>self.weights.data
        cdef const Py_ssize_t* old_starts = <Py_ssize_t*>self.weight_starts.data
        cdef Py_ssize_t* starts = <Py_ssize_t*>reserve(&self.next_weight_starts, (count + 1) * sizeof(Py_ssize_t))
        cdef Py_ssize_t rank, index, place, c, cell, size = 0, current = self.shape.current
        cdef Weight* new
        cdef double forward
        for rank in range(count):
            starts[rank] = size
            new = <Weight*>reserve(&self.next_weights, (size + self.shape.middle * current) * sizeof(Weight))
            for c in range(self.leaders[chosen[rank].group], current):
                if self.groups[c] != chosen[rank].group:
                    continue
                for index in range(old_starts[chosen[rank].prefix], old_starts[chosen[rank].prefix + 1]):
                    cell = <unsigned int>old[index].cell % <unsigned int>self.shape.middle * current + c
                    forward = old[index].forward + self.steps[old[index].cell * current + c]
                    for place in range(starts[rank], size):
                        if new[place].cell == cell:
                            new[place].forward = log_add(new[place].forward, forward)
                            break
                    else:
                        new[size] = Weight(cell, forward)
                        size += 1
        starts[count], self.prefix_count = size, count
        self.weights, self.next_weights = self.next_weights, self.weights
        self.weight_starts, self.next_weight_starts = self.next_weight_starts, self.weight_starts
        return 0

    cdef double* fill_bounds(self) except NULL nogil:
        """Writes the bounds of every cell, word after word, behind that of the start."""
        cdef Py_ssize_t most_cells, most_steps, all_steps, position, cell, group
        cdef Py_ssize_t all_cells = self.lattice.count_cells(&most_cells, &most_steps, &all_steps)
        self.steps = <double*>reserve(&self.step_buffer, most_steps * sizeof(double))
        self.ahead = <double*>reserve(&self.ahead_buffer, most_steps * sizeof(double))
        self.groups = <int*>reserve(&self.group_buffer, 2 * most_cells * sizeof(int))
        self.leaders = self.groups + most_cells
        cdef double* bounds = <double*>reserve(&self.bound_buffer, (all_cells + 1) * sizeof(double)) + all_cells + 1
        cdef Shape shape = self.lattice.shape_at(self.lattice.length - 1)
        bounds -= shape.middle * shape.current
        for cell in range(shape.middle * shape.current):
            bounds[cell] = 0
        for position in range(self.lattice.length - 1, -1, -1):
            self.look_ahead(position, bounds)
            bounds -= self.shape.oldest * self.shape.middle
            for cell in range(self.shape.oldest * self.shape.middle):
                bounds[cell] = -INFINITY
                for group in range(self.group_count):
                    bounds[cell] = max(bounds[cell], self.ahead[cell * self.group_count + group])
        return bounds

    cdef int run(self, Py_ssize_t width) except -1 nogil:
        """Leaves the whole sequences in `heap_buffer`, best first, and the links that spell them."""
        cdef const double* bounds = self.fill_bounds() + 1
        cdef Py_ssize_t position, rank, count, length = self.lattice.length
        cdef Py_ssize_t* link_starts = <Py_ssize_t*>reserve(&self.link_start_buffer, (length + 1) * sizeof(Py_ssize_t))
        cdef Py_ssize_t* starts = <Py_ssize_t*>reserve(&self.weight_starts, 2 * sizeof(Py_ssize_t))
        cdef const Node* nodes
        cdef Extension* heap
        cdef Link* links
        (<Weight*>reserve(&self.weights, sizeof(Weight)))[0] = Weight(0, 0)
        starts[0], starts[1], link_starts[0], self.prefix_count = 0, 1, 0, 1
        for position in range(length):
            self.look_ahead(position, bounds)
            bounds += self.shape.middle * self.shape.current
            count = min(width, self.prefix_count * self.group_count)
            heap = <Extension*>reserve(&self.heap_buffer, count * sizeof(Extension))
            count = self.choose(heap, width)
            self.extend(heap, count)
            link_starts[position + 1] = link_starts[position] + count
            links = <Link*>reserve(&self.link_buffer, link_starts[position + 1] * sizeof(Link)) + link_starts[position]
            nodes = self.lattice.nodes + self.lattice.starts[position]
            for rank in range(count):
                links[rank] = Link(heap[rank].prefix, nodes[self.leaders[heap[rank].group]].state)
        return 0

    cdef list states(self, Py_ssize_t rank):
        cdef const Link* links = <Link*>self.link_buffer.data
        cdef const Py_ssize_t* link_starts = <Py_ssize_t*>self.link_start_buffer.data
        cdef list states = [0] * self.lattice.length
        cdef Py_ssize_t position
        for position in range(self.lattice.length - 1, -1, -1):
            states[position] = links[link_starts[position] + rank].state
            rank = links[link_starts[position] + rank].prefix
        return states


def best_sequences(Lattice lattice not None, labels, double scale, Py_ssize_t n, Py_ssize_t width):
    if lattice.length == 0:
        return [([], 0.0)]
    cdef Py_ssize_t index, label_count = len(labels)
    for index in range(lattice.starts[lattice.length]):
        if lattice.nodes[index].state >= label_count:
            raise ValueError("there must be one label a state")
    cdef Search search = Search()
    cdef double log_total
    search.lattice, search.scale, search.labels = lattice, scale, <int*>data_of(labels, "int32", label_count)
    with nogil:
        lattice.forward_backward(scale, NULL, &log_total)
        search.run(max(width, 1))
    cdef const Extension* found = <Extension*>search.heap_buffer.data
    return [
        (search.states(index), min(found[index].priority - log_total, 0.0))
        for index in range(min(n, search.prefix_count))
    ]
