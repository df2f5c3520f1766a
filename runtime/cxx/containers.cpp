// What libstdc++'s trees, lists and hash tables leave to the library. The structs have the names
// and layouts of its headers, which take far longer to compile than this file.
// provides: _ZSt*_Rb_tree_* _ZNSt8__detail15_List_node_base* _ZNKSt8__detail20_Prime_rehash_policy*
// provides: _ZSt11_Hash_bytesPKvmm

#include "../verifier.h"

namespace std {

// A red-black tree. Its header is red, has the root as its parent, and has the first and the last
// node as its children.
struct _Rb_tree_node_base {
  enum { RED, BLACK } colour;
  _Rb_tree_node_base *parent, *child[2];
};

namespace {

using Node = _Rb_tree_node_base;
enum { LEFT, RIGHT };

bool is_red(const Node *node) { return node && node->colour == Node::RED; }
bool is_header(const Node *node) { return is_red(node) && node->parent->parent == node; }

Node *outermost(Node *node, int side) {
  while (node->child[side]) node = node->child[side];
  return node;
}

// The next node towards a side, or the header.
Node *neighbour(Node *node, int side) {
  if (is_header(node)) return node->child[RIGHT];
  if (node->child[side]) return outermost(node->child[side], !side);
  while (!is_header(node->parent) && node == node->parent->child[side]) node = node->parent;
  return node->parent;
}

// Hangs `node`, which may be null, where `old` hangs.
void replace(Node &header, Node *old, Node *node) {
  Node *parent = old->parent;
  (parent == &header ? header.parent : parent->child[parent->child[RIGHT] == old]) = node;
  if (node) node->parent = parent;
}

void attach(Node *parent, int side, Node *node) {
  parent->child[side] = node;
  if (node) node->parent = parent;
}

// Moves a node down towards a side.
void rotate(Node &header, Node *node, int side) {
  Node *riser = node->child[!side];
  replace(header, node, riser);
  attach(node, !side, riser->child[side]);
  attach(riser, side, node);
}

// The paths through `node`, which may be null, have one black node too few.
void restore_black(Node &header, Node *node, Node *parent) {
  while (parent != &header && !is_red(node)) {
    int side = parent->child[LEFT] != node;
    if (Node *sibling = parent->child[!side]; is_red(sibling)) {
      sibling->colour = Node::BLACK, parent->colour = Node::RED;
      rotate(header, parent, side);
    }
    Node *sibling = parent->child[!side];
    if (!is_red(sibling->child[LEFT]) && !is_red(sibling->child[RIGHT])) {
      sibling->colour = Node::RED;
      node = parent, parent = node->parent;
      continue;
    }
    if (!is_red(sibling->child[!side])) {
      rotate(header, sibling, !side);
      sibling = parent->child[!side];
    }
    sibling->colour = parent->colour;
    parent->colour = sibling->child[!side]->colour = Node::BLACK;
    return rotate(header, parent, side);
  }
  if (node) node->colour = Node::BLACK;
}

} // namespace

Node *_Rb_tree_increment(Node *node) { return neighbour(node, RIGHT); }
Node *_Rb_tree_decrement(Node *node) { return neighbour(node, LEFT); }
const Node *_Rb_tree_increment(const Node *node) { return neighbour((Node *)node, RIGHT); }
const Node *_Rb_tree_decrement(const Node *node) { return neighbour((Node *)node, LEFT); }

void _Rb_tree_insert_and_rebalance(bool goes_left, Node *node, Node *parent, Node &header) {
  *node = {Node::RED, parent, {nullptr, nullptr}};
  if (parent == &header) {
    header.parent = header.child[LEFT] = header.child[RIGHT] = node;
  } else {
    parent->child[!goes_left] = node;
    if (header.child[!goes_left] == parent) header.child[!goes_left] = node;
  }
  while (node != header.parent && is_red(node->parent)) {
    Node *grandparent = node->parent->parent;
    int side = grandparent->child[RIGHT] == node->parent;
    grandparent->colour = Node::RED;
    if (Node *uncle = grandparent->child[!side]; is_red(uncle)) {
      uncle->colour = node->parent->colour = Node::BLACK;
      node = grandparent;
      continue;
    }
    if (node == node->parent->child[!side]) rotate(header, node->parent, side);
    grandparent->child[side]->colour = Node::BLACK;
    rotate(header, grandparent, !side);
    break;
  }
  header.parent->colour = Node::BLACK;
}

Node *_Rb_tree_rebalance_for_erase(Node *node, Node &header) {
  for (int side = LEFT; side <= RIGHT; side++)
    if (header.child[side] == node) header.child[side] = neighbour(node, !side);
  // A node with two children gives its place to its successor, which leaves its own.
  bool has_both = node->child[LEFT] && node->child[RIGHT];
  Node *leaver = has_both ? outermost(node->child[RIGHT], LEFT) : node;
  Node *orphan = leaver->child[leaver->child[LEFT] == nullptr], *parent = leaver->parent;
  bool was_black = !is_red(leaver);
  replace(header, leaver, orphan);
  if (has_both) {
    replace(header, node, leaver);
    attach(leaver, LEFT, node->child[LEFT]), attach(leaver, RIGHT, node->child[RIGHT]);
    leaver->colour = node->colour;
    if (parent == node) parent = leaver;
  }
  if (was_black) restore_black(header, orphan, parent);
  return node;
}

size_t _Hash_bytes(const void *bytes, size_t length, size_t seed) {
  return __mpisv_hash_bytes(bytes, length, seed);
}

template <class First, class Second> struct pair {
  First first;
  Second second;
};

namespace __detail {

// A ring, one of whose nodes is the list itself.
struct _List_node_base {
  using Link = _List_node_base;
  Link *next, *previous;

  static void join(Link *first, Link *second) { first->next = second, second->previous = first; }
  static void swap(Link &a, Link &b);
  void _M_transfer(Link *first, Link *last);
  void _M_reverse();
  void _M_hook(Link *later);
  void _M_unhook();
};

void _List_node_base::_M_hook(Link *later) { join(later->previous, this), join(this, later); }
void _List_node_base::_M_unhook() { join(previous, next); }

// Moves the nodes from `first` up to `last` to before this one.
void _List_node_base::_M_transfer(Link *first, Link *last) {
  if (this == last) return;
  Link *final = last->previous;
  join(first->previous, last), join(previous, first), join(final, this);
}

void _List_node_base::_M_reverse() {
  Link *node = this;
  do {
    *node = {node->previous, node->next};
    node = node->previous;
  } while (node != this);
}

void _List_node_base::swap(Link &a, Link &b) {
  if (&a == &b) return;
  Link spare;
  auto move = [](Link &from, Link &to) {
    if (from.next == &from) join(&to, &to);
    else join(from.previous, &to), join(&to, from.next);
  };
  move(a, spare), move(b, a), move(spare, b);
}

struct _Prime_rehash_policy {
  float most_load;
  // The number of elements beyond which the table may have to grow.
  mutable size_t capacity;

  size_t _M_next_bkt(size_t least) const;
  pair<bool, size_t> _M_need_rehash(size_t buckets, size_t elements, size_t added) const;
};

size_t _Prime_rehash_policy::_M_next_bkt(size_t least) const {
  if (least == 0) return 1;
  size_t buckets = __mpisv_bucket_count(least);
  capacity = buckets * double(most_load);
  return buckets;
}

// A table at least doubles, and its first buckets have room for 11 elements.
pair<bool, size_t> _Prime_rehash_policy::_M_need_rehash(size_t buckets, size_t elements,
                                                        size_t added) const {
  size_t total = elements + added;
  if (total <= capacity) return {false, 0};
  double needed = (capacity == 0 && total < 11 ? 11 : total) / double(most_load);
  if (needed < buckets) {
    capacity = buckets * double(most_load);
    return {false, 0};
  }
  size_t least = size_t(needed) + 1;
  return {true, _M_next_bkt(least > 2 * buckets ? least : 2 * buckets)};
}

} // namespace __detail
} // namespace std
