//! The tree that `html5ever` builds, with only what the text depends on.

use std::borrow::Cow;
use std::cell::{Cell, Ref, RefCell};

use ego_tree::{NodeId, Tree};
use html5ever::tendril::StrTendril;
use html5ever::tree_builder::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::{Attribute, QualName, local_name, ns};

use super::style::Style;

pub(super) enum Node {
    Element(Element),
    Text(StrTendril),
    /// The document, or a comment.
    Other,
}

pub(super) struct Element {
    pub(super) name: QualName,
    pub(super) style: Style,
}

impl Node {
    pub(super) fn element(&self) -> Option<&Element> {
        if let Self::Element(element) = self { Some(element) } else { None }
    }
}

pub(super) struct PageSink {
    pub(super) tree: RefCell<Tree<Node>>,
    pub(super) newest_element: Cell<Option<NodeId>>,
    /// Each that has been met, of the few hundred that there can be.
    styles: RefCell<Vec<Style>>,
}

impl PageSink {
    pub(super) fn new() -> Self {
        Self {
            tree: RefCell::new(Tree::new(Node::Other)),
            newest_element: Cell::new(None),
            styles: RefCell::default(),
        }
    }

    /// The attribute that gives `style` to an element, and to any copy that the parser makes of it.
    pub(super) fn attribute_of(&self, style: Style) -> Attribute {
        let mut styles = self.styles.borrow_mut();
        let index = styles.iter().position(|known| *known == style).unwrap_or(styles.len());
        if index == styles.len() {
            styles.push(style);
        }
        let name = QualName::new(None, ns!(), local_name!("style"));
        Attribute { name, value: index.to_string().into() }
    }

    fn style_in(&self, attributes: &[Attribute]) -> Option<Style> {
        let attribute = attributes.iter().find(|one| one.name.local == local_name!("style"))?;
        self.styles.borrow().get(attribute.value.parse::<usize>().ok()?).copied()
    }

    fn add(&self, node: Node) -> NodeId {
        self.tree.borrow_mut().orphan(node).id()
    }

    fn id_of(&self, child: NodeOrText<NodeId>) -> NodeId {
        match child {
            NodeOrText::AppendNode(id) => id,
            NodeOrText::AppendText(text) => self.add(Node::Text(text)),
        }
    }
}

const OURS: &str = "the parser has only the nodes that it was given";

impl TreeSink for PageSink {
    type Handle = NodeId;
    type Output = Tree<Node>;
    type ElemName<'a> = Ref<'a, QualName>;

    fn finish(self) -> Tree<Node> {
        self.tree.into_inner()
    }

    fn get_document(&self) -> NodeId {
        self.tree.borrow().root().id()
    }

    fn elem_name<'a>(&'a self, id: &'a NodeId) -> Ref<'a, QualName> {
        Ref::map(self.tree.borrow(), |tree| {
            let node = tree.get(*id).expect(OURS).value();
            &node.element().expect("the parser asks only for an element's name").name
        })
    }

    fn create_element(&self, name: QualName, attrs: Vec<Attribute>, _: ElementFlags) -> NodeId {
        let style = self.style_in(&attrs).unwrap_or_default();
        let id = self.add(Node::Element(Element { name, style }));
        self.newest_element.set(Some(id));
        id
    }

    fn create_comment(&self, _: StrTendril) -> NodeId {
        self.add(Node::Other)
    }

    fn create_pi(&self, _: StrTendril, _: StrTendril) -> NodeId {
        self.add(Node::Other)
    }

    fn append(&self, parent: &NodeId, child: NodeOrText<NodeId>) {
        if let NodeOrText::AppendText(text) = &child
            && let Some(mut last) =
                self.tree.borrow_mut().get_mut(*parent).expect(OURS).last_child()
            && let Node::Text(earlier) = last.value()
        {
            earlier.push_tendril(text);
            return;
        }
        let child = self.id_of(child);
        self.tree.borrow_mut().get_mut(*parent).expect(OURS).append_id(child);
    }

    /// Only a script could have taken the table out of the page.
    fn append_based_on_parent_node(&self, table: &NodeId, _: &NodeId, child: NodeOrText<NodeId>) {
        self.append_before_sibling(table, child);
    }

    fn append_before_sibling(&self, sibling: &NodeId, child: NodeOrText<NodeId>) {
        let child = self.id_of(child);
        self.tree.borrow_mut().get_mut(*sibling).expect(OURS).insert_id_before(child);
    }

    fn remove_from_parent(&self, id: &NodeId) {
        self.tree.borrow_mut().get_mut(*id).expect(OURS).detach();
    }

    fn reparent_children(&self, from: &NodeId, to: &NodeId) {
        self.tree.borrow_mut().get_mut(*to).expect(OURS).reparent_from_id_append(*from);
    }

    fn get_template_contents(&self, template: &NodeId) -> NodeId {
        *template
    }

    fn same_node(&self, one: &NodeId, other: &NodeId) -> bool {
        one == other
    }

    fn add_attrs_if_missing(&self, _: &NodeId, _: Vec<Attribute>) {}
    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}
    fn set_quirks_mode(&self, _: QuirksMode) {}
    fn parse_error(&self, _: Cow<'static, str>) {}
}
